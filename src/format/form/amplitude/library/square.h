* Sums over colours and physical spins. fgborn is the conjugate of the lowest order, and its
* leg L has the label cL. process.h has the sum over each leg's spins.

CFunctions fgdual,fgbarred;

* Makes fgborn of the expression that holds the lowest order.
#procedure conjugate
  Multiply replace_(i_,-i_);
  id e_(lorw?,lorx?,lory?,lorz?) = -e_(lorw,lorx,lory,lorz);
  id chain(?a) = fgbarred(?a);
  repeat id fgbarred(?a,g5,?b) = -fgbarred(?a,fgfive,?b);
  id fgbarred(spinx?,spiny?,?a) = chain(spiny,spinx,reverse_(?a))*replace_(fgfive,g5);
  #call conjugatenames
  #call overlaps
  Bracket+ fgdual,fgh;
  .sort
  Hide;
  .sort
#endprocedure

#procedure timesborn
  id color(fgx?) = fgborn[fgdual(fgx)];
  #call settle
#endprocedure

* Where a Majorana fermion flows the other way through the leg L of the conjugate, that chain is turned round.
#procedure alignflows(L)
  id chain(spinx?,spin`L',?a)*chain(spiny?,spinc`L',?b) = -chain(spinx,spin`L',?a)*fgturned(spiny,spinc`L',?b);
  id chain(spin`L',spinx?,?a)*chain(spinc`L',spiny?,?b) = -chain(spin`L',spinx,?a)*fgturned(spinc`L',spiny,?b);
  #call turn
#endprocedure
