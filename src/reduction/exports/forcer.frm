* Expands the result in eps with Forcer, and writes series.h. Run it in this folder:
*   form -p FOLDER-OF-FORCER.H run.frm
* An integral of L loops is expanded up to eps^(DEPTH-L). With -d DEPTH=5 it goes one power further.
#-
#ifndef `DEPTH'
  #define DEPTH "4"
#endif
Off statistics;
#include- forcer.h
CFunctions den,[integral],[square],[label];
Symbols eps,[x],[n1],...,[n@PLACES@];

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
Bracket [label];
.sort

#write <series.new> "* D = 4-2*eps, and zN is zeta(N). Each loop has a loopfactor, which is"
#write <series.new> "* (4*pi*exp(-EulerGamma)/(-(@SQUARE@)))^eps/(16*pi^2)."
#write <series.new> "Symbols @SYMBOLS@;"
#write <series.new> "Local result = 0"
#call labels
#write <series.new> ";"
#close <series.new>
#system mv series.new series.h
.end
