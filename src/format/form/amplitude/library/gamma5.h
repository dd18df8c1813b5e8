* Gamma 5 in D dimensions. Along an open line it anticommutes to the spinor, where it is four-dimensional.
*
* process.h says whether all indices are closed (FGCLOSED), whether a single epsilon tensor then integrates
* to zero (FGLONEVANISHES), and which four vectors span the legs' space-time (FGFRAME).

CFunctions fgeps,fgprojector,fgown,fgalong,fgfirst,fgsecond,fgacross;

* This is called once an integrand's rules are in. grc has made sure that a closed loop with one g5 vanishes.
#procedure gammafive
  #call anticommute(chain)
  #call anticommute(trace)
  id trace(g5,?a) = 0;
#endprocedure

* Stops at a trace with one g5, unless it has too few matrices for any scheme.
#procedure nolonefive
  #call anticommute(trace)
  id trace(g5,?a) = trace(g5,?a)*mod_(nargs_(?a)+1,2)*theta_(nargs_(?a)-4);
  if (match(trace(g5,?a))) exit "A trace with gamma 5 needs a scheme. Take it yourself before #call traces.";
#endprocedure

* A projector that goes in first must not close the lines before their g5 is at the spinor.
#procedure projectoraside
  #call anticommute(chain)
  #call anticommute(trace)
  id chain(spinx?,spiny?,g5,?a) = sign_(nargs_(?a))*fgprojector(spinx,spiny,?a,g5);
  id chain(?a) = fgprojector(?a);
  id trace(?a) = fgown(?a);
#endprocedure

* Takes g5 out of the traces that open lines have become. A single one stays in its place, and selects four matrices.
#procedure openfives
  repeat;
    repeat id trace(?a,g5,g5,?b) = trace(?a,?b);
    id,once trace(?a,g5,?b,lorw?,g5,?c) = -trace(?a,g5,?b,g5,lorw,?c);
  endrepeat;
  id trace(?a,g5,?b) = fgfirst(?b,?a)*mod_(nargs_(?a,?b)+1,2)*theta_(nargs_(?a,?b)-4);
  #if `FGLONEVANISHES'
    if (count(fgfirst,1,e_,1) == 1) Discard;
  #endif
  id fgfirst(?a) = distrib_(-1,4,fgeps,trace,?a);
  #if `FGCLOSED'
    #call inframe
  #else
    id fgeps(lorw?,lorx?,lory?,lorz?) = e_(lorw,lorx,lory,lorz);
  #endif
#endprocedure

* fgeps is an epsilon tensor in the legs' four dimensions, and so a determinant of products with the frame.
#procedure inframe
  #if "`FGFRAME'" == "none"
    if (count(fgeps,1)) exit "The gamma 5 of an open line needs momenta whose Gram determinant does not vanish.";
  #else
    id e_(lorw?,lorx?,lory?,lorz?) = fgaside(lorw,lorx,lory,lorz);
    repeat;
      id,once fgeps(lorw?,lorx?,lory?,lorz?) = e_(lorw,lorx,lory,lorz)*e_(`FGFRAME')*fgxinversevolume;
      contract 0;
    endrepeat;
    id fgaside(lorw?,lorx?,lory?,lorz?) = e_(lorw,lorx,lory,lorz);
  #endif
#endprocedure

* Averages a normal over the D-TAKEN directions that it can have. fgacross is the metric of those.
#procedure average(NORMAL,TAKEN)
  Multiply fgalong;
  repeat id `NORMAL'.fgq?*fgalong(?a) = fgalong(?a,fgq);
  repeat;
    id fgalong(fgq?,?a) = -fgfirst(fgq)*distrib_(1,1,fgsecond,fgalong,?a)*den(D-`TAKEN'-1+nargs_(?a));
    id fgfirst(fgq1?)*fgsecond(fgq2?) = fgacross(fgq1,fgq2);
  endrepeat;
  id fgalong = 1;
  .sort
#endprocedure
