#-
* Expands the result in eps with Forcer, and writes series.h. Run it in this folder:
*   form -p FOLDER-OF-FORCER.H run.frm
* An integral of L loops is expanded up to eps^(DEPTH-L). With -d DEPTH=5 it goes one power further.
#ifndef `DEPTH'
  #define DEPTH "4"
#endif
Off statistics;
#include- forcer.h
CFunctions den,[integral],[square],[label];
Symbols eps,[x],@POWERS@;

* [label](k) stands for couplings, colours and invariants, whose names might be Forcer's too.
#include- input.h
id den([x]?) = rat(1,[x]);
id ep^[x]?pos_ = rat(ep^[x],1);
.sort
PolyRatFun rat;
.sort
#call graphs

#call Forcer(msbarexpand=`DEPTH',keepzeta2)
Multiply replace_(ep,eps);

* Each product of even zetas becomes a single one.
Multiply replace_(z4,2/5*z2^2,z6,8/35*z2^3,z8,24/175*z2^4,z10,32/385*z2^5,z12,44224/875875*z2^6);
id z2^6 = 875875/44224*z12;
id z2^5 = 385/32*z10;
id z2^4 = 175/24*z8;
id z2^3 = 35/8*z6;
id z2^2 = 5/2*z4;
Bracket [label];
.sort

* FORM would break a line of plain text even within a name, so such lines may be long.
#procedure writepart(NUMBER)
  Drop;
  NDrop result;
  Skip result;
  Local [part`NUMBER'] = result[[label](`NUMBER')];
  .sort
  Format 255;
  #write <series.new> "+`LABEL`NUMBER''*("
  Format 79;
  #write <series.new> "      %E)", [part`NUMBER']
#endprocedure

Format 255;
#write <series.new> "* D = 4-2*eps, and zN is zeta(N). Each loop has a loopfactor, which is"
#write <series.new> "* (4*pi*exp(-EulerGamma)/(-(@SQUARE@)))^eps/(16*pi^2)."
#write <series.new> "Symbols @SYMBOLS@;"
#write <series.new> "Local result = 0"
#do number = 1,`LABELS'
  #call writepart(`number')
#enddo
#write <series.new> ";"
#close <series.new>
#system mv series.new series.h
.end
