* The library of feyngrc's amplitudes: fermion chains, denominators and traces.
*
* An end of a line has a label L, with the Lorentz indices lorL and lorbL and the spinor index spinL.
* The label of an external leg is its number. chain(row,column,...) is a product of gamma matrices,
* in which g5 is gamma 5. Names that begin with fg are the library's own.

Symbols D,N,NA,TF,CF,CA,d33RR,d44RR,d44RA,d44AA;
Dimension `DIMENSION';
AutoDeclare Index lor,fgmu;
AutoDeclare Index spin=0;
Indices g5=0,fgfive=0;
AutoDeclare Symbol fgx;
AutoDeclare Vector fgq;
CFunctions chain,trace,den,cut,delta,formfactor,spinsum,colorsum,abbreviation,color,counterterm,Identity,T,Tr,Epsilon,EpsilonBar,K6,K6Bar;
CFunctions fgP,fgden,fgdelta,fgturned,fgchoice,fgaside;

* In counterterms.h, C0 and the like are other names for chain.
#do fgpair = 0,9
  #define C`fgpair' "chain"
#enddo

* The gauge parameter is 0 in Feynman gauge. Its powers above XIPOWER are dropped.
#if "`XIPOWER'" == "all"
  Symbol [1-xi];
#else
  Symbol [1-xi](:`XIPOWER');
#endif

* Tidies up after a rule has been multiplied in.
#procedure settle
  id fgP(lorw?,0) = 0;
  id fgP(lorw?,fgq?) = fgq(lorw);
  #call turn
  repeat id chain(spinx?,spiny?,?a)*chain(spiny?,spinz?,?b) = chain(spinx,spinz,?a,?b);
  id chain(spinx?,spinx?,?a) = trace(?a);
  #if "`DIMENSION'" == "4"
    #call anticommute(chain)
  #else
    repeat id chain(?a,g5,g5,?b) = chain(?a,?b);
  #endif
  #call kinematics
  .sort
#endprocedure

* A vertex that the flow meets backwards is C G^T C^-1: its matrices are reversed, and each gamma negated.
#procedure turn
  repeat id fgturned(?a,g5,?b) = -fgturned(?a,fgfive,?b);
  id fgturned(spinx?,spiny?,?a) = sign_(nargs_(?a))*chain(spiny,spinx,reverse_(?a))*replace_(fgfive,g5);
#endprocedure

* Puts in the rules of counterterms.h, with all other chains set aside until chainsback is called.
#procedure countertermrules
  id chain(?a) = fgaside(?a);
  #include- counterterms.h
  repeat id chain(spinx?,spiny?,?a)*chain(spiny?,spinz?,?b) = chain(spinx,spinz,?a,?b);
#endprocedure

#procedure chainsback
  id fgaside(?a) = chain(?a);
#endprocedure

* The invariants of a general group, for SU(N) with quarks in the fundamental representation.
#procedure sun
  id d33RR = TF^3*NA*(N^2-4)/N/2;
  id d44RR = TF^4*NA*(N^4-6*N^2+18)/N^2/6;
  id d44RA = TF^4*NA*N*(N^2+6)/3;
  id d44AA = TF^4*NA*N^2*(N^2+36)*2/3;
  id CF = TF*NA/N;
  id CA = 2*TF*N;
  id NA = N^2-1;
#endprocedure

* Takes each g5 to the front.
#procedure anticommute(F)
  repeat;
    repeat id `F'(?a,g5,g5,?b) = `F'(?a,?b);
    #if "`F'" == "chain"
      id,once chain(spinx?,spiny?,?a,lorw?,g5,?b) = -chain(spinx,spiny,?a,g5,lorw,?b);
    #else
      id,once trace(?a,lorw?,g5,?b) = -trace(?a,g5,lorw,?b);
    #endif
  endrepeat;
#endprocedure

* den(x) is 1/x. A bridge's fgden(q,m2) becomes den(q.q-m2), and a cut one's fgdelta likewise delta.
#procedure denominators
  id fgden(0,fgx?) = den(-fgx);
  id fgden(fgq?,fgx?) = den(fgq.fgq-fgx);
  id fgdelta(fgq?,fgx?,?a) = delta(fgq.fgq-fgx,?a);
  Argument den,delta;
    #call kinematics
  EndArgument;
  if (match(den(0))) exit "A denominator is zero: a bridge is on its shell, or a projector singular. The filters onshell,notadpole drop such bridges, and --drop-poles those of a relation.";
  id den(fgx?number_) = 1/fgx;
  id den(fgx?symbol_) = 1/fgx;
  #call kinematics
  .sort
#endprocedure

#procedure traces
  #if "`DIMENSION'" == "4"
    #call anticommute(trace)
  #elseif `FGMANUAL'
    #call nolonefive
  #else
    #call openfives
  #endif
  .sort
  #do fgmore = 1,1
    #if "`DIMENSION'" == "4"
      id,once,ifmatch->1,trace(g5,?a) = g_(1,5_,?a);
      id,once trace(?a) = gi_(1)*g_(1,?a);
      label 1;
      trace4,1;
      contract 0;
    #else
      id,once trace(?a) = gi_(1)*g_(1,?a);
      tracen,1;
    #endif
    #call kinematics
    if (count(trace,1)) redefine fgmore "0";
    .sort
  #enddo
#endprocedure

#procedure nocounterterms
  if (count(counterterm,1)) exit "A counter term has no rule. Give it one in counterterms.h.";
#endprocedure

* After a projection or a square, nothing may be left open.
#procedure closed
  #call nocounterterms
  if (count(chain,1)) exit "A fermion chain is left open.";
  #call scalars
#endprocedure

* Two epsilon tensors are a determinant of metrics. In D dimensions, more could be paired in several ways.
* One that is left over is in the legs' four dimensions.
#procedure scalars
  #if "`DIMENSION'" != "4"
    if (count(e_,1) > 2) exit "More than two epsilon tensors need a scheme. Contract them yourself before #call traces.";
  #endif
  contract 0;
* With a frame, a single e_ can have a partner that has already become a determinant.
  #if "`FGFRAME'" != "none"
    id e_(lorw?,lorx?,lory?,lorz?) = fgeps(lorw,lorx,lory,lorz);
    #call inframe
    #call leaveframe
  #elseif `FGLONEVANISHES'
    if (count(e_,1)) Discard;
  #endif
  #call kinematics
  .sort
#endprocedure

* Turns chains round, so that the leg ROW is a row and the leg COLUMN a column, with g5 at the front.
#procedure orient(ROW,COLUMN)
  id chain(spin`COLUMN',spinx?,?a) = -fgturned(spin`COLUMN',spinx,?a);
  #call turn
  id chain(spinx?,spin`ROW',?a) = -fgturned(spinx,spin`ROW',?a);
  #call turn
  #call anticommute(chain)
#endprocedure

* Puts the current expression aside, until it is added to others.
#procedure keep
  if (count(fgP,1,fgden,1,fgchoice,1)) exit "Something is left without a rule.";
  .sort
  Hide;
  .sort
#endprocedure
