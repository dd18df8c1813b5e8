* The built-in projectors. The amplitude is A = iM, and Q is the momentum that enters by leg 1.
* A self-energy S is defined by the full propagator, whose denominator is Q^2-m^2-S, or slash(Q)-m-S.

* A scalar or a ghost.
#procedure scalarpart
  Multiply i_;
#endprocedure

* A vector's S is (g - QQ/Q^2) times the transverse part, plus QQ/Q^2 times the longitudinal one.
#procedure transverse(Q)
  Multiply -i_*(d_(lor1,lor2) - fgP(lor1,`Q')*fgP(lor2,`Q')*fgden(`Q',0))*den(`DIMENSION'-1);
  #call settle
#endprocedure

#procedure longitudinal(Q)
  Multiply -i_*fgP(lor1,`Q')*fgP(lor2,`Q')*fgden(`Q',0);
  #call settle
#endprocedure

* A fermion's S is the scalar part, plus slash(Q) times the vector part, plus slash(Q) g5 times the axial one.
#procedure masspart
  Multiply i_/4*chain(spin1,spin2);
  #call settle
#endprocedure

#procedure vectorpart(Q)
  Multiply i_/4*chain(spin1,spin2,lorq)*fgP(lorq,`Q')*fgden(`Q',0);
  #call settle
#endprocedure

#procedure axialpart(Q)
  Multiply i_/4*chain(spin1,spin2,g5,lorq)*fgP(lorq,`Q')*fgden(`Q',0);
  #call settle
#endprocedure

* Between spinors of mass M, A = F1 gamma(mu) + F2 i sigma(mu,nu) q(nu)/2M, where q enters by the leg V.
* The fermion comes by the leg IN with the momentum PIN, and goes by OUT with POUT. This gives ONE*F1 + TWO*F2.
#procedure formfactor(ONE,TWO,IN,OUT,V,PIN,POUT,M)
  Multiply (chain(spin`IN',spinu,lorp)*fgP(lorp,`PIN') + (`M')*chain(spin`IN',spinu))
    *(chain(spinv,spin`OUT',lorq)*fgP(lorq,`POUT') + (`M')*chain(spinv,spin`OUT'));
  Multiply `ONE'*fgfactor(1) + (`TWO'-`ONE')*fgfactor(2);
* fgfactor(1) projects on F1 + F2, and fgfactor(2) on F2. fgfactor(3) is M (PIN+POUT)(mu)/(PIN+POUT)^2.
  id fgfactor(2) = (4*(`M')^2*fgfactor(1) - fgfactor(3))*fgden(`PIN'+(`POUT'),0);
  id fgfactor(1) = (chain(spinu,spinv,lor`V') - 2*fgfactor(3))*fgden(`POUT'-(`PIN'),0)*den(`DIMENSION'-2)/2;
  id fgfactor(3) = (`M')*chain(spinu,spinv)*fgP(lor`V',`PIN'+(`POUT'))*fgden(`PIN'+(`POUT'),0);
  #call settle
#endprocedure
