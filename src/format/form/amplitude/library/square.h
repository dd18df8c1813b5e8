* Sums over colours and physical spins. fgborn is the conjugate of the lowest order, and its
* leg L has the label cL. process.h says which of these procedures each leg needs.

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

* Q enters by the leg L. SIDE is 1 if that is initial, and -1 if final.
#procedure spinsum(L,Q,M,SIDE)
* Where a Majorana fermion flows the other way in the conjugate, that chain is turned round.
  id chain(spinx?,spin`L',?a)*chain(spiny?,spinc`L',?b) = -chain(spinx,spin`L',?a)*fgturned(spiny,spinc`L',?b);
  id chain(spin`L',spinx?,?a)*chain(spinc`L',spiny?,?b) = -chain(spin`L',spinx,?a)*fgturned(spinc`L',spiny,?b);
  #call turn
  if (match(chain(spinx?,spin`L',?a)));
    Multiply `SIDE'*(chain(spin`L',spinc`L',lorq)*fgP(lorq,`Q') + (`M')*chain(spin`L',spinc`L'));
  else;
    Multiply `SIDE'*(chain(spinc`L',spin`L',lorq)*fgP(lorq,`Q') - (`M')*chain(spinc`L',spin`L'));
  endif;
  #call settle
#endprocedure

* fgfactor becomes the sum over a vector's polarisations. If Q^2 is 0, they are transverse to R too.
#procedure polarisations(Q,R)
  #if "`R'" == "0"
    id fgfactor(lorv?,lorw?) = -d_(lorv,lorw) + fgP(lorv,`Q')*fgP(lorw,`Q')*fgden(`Q',0);
  #else
    id fgfactor(lorv?,lorw?) = -d_(lorv,lorw) + (fgP(lorv,`Q')*fgP(lorw,`R') + fgP(lorv,`R')*fgP(lorw,`Q'))*fgbarred
      - fgP(lorv,`Q')*fgP(lorw,`Q')*fgP(lorr,`R')^2*fgbarred^2;
    id fgbarred = den(fgP(lorr,`Q')*fgP(lorr,`R'));
    Argument den;
      id fgP(lorw?,fgq?) = fgq(lorw);
    EndArgument;
  #endif
  #call settle
#endprocedure

#procedure vectorsum(L,Q,R)
  Multiply fgfactor(lor`L',lorc`L');
  #call polarisations(`Q',`R')
#endprocedure

#procedure tensorsum(L,Q,R,RANK)
  #call tensor(`L',c`L',`RANK')
  #call polarisations(`Q',`R')
#endprocedure
