#: MaxTermSize 1M
#-
* Brings the coefficients of result.h to lowest terms, and writes them to simplified.h.
* If FORM says that a term is too large, raise the number in the first line.
#include- process.h
CFunctions fgratio,fgnumerator;
#include- result.h
#define VARIABLES "@VARIABLES@"

* The terms with the same master and the same denominators become one fraction.
id fgx?{`VARIABLES',}^fgxn?neg_ = den(fgx)^-fgxn;
AntiBracket `VARIABLES';
.sort
Collect fgnumerator,fgnumerator,40;
id fgnumerator(fgx?) = fgratio(fgx,1);
id den(fgx?) = fgratio(1,fgx);
.sort

* FORM adds these fractions, and cancels their common factors.
PolyRatFun fgratio;
.sort
PolyRatFun;
.sort
id fgratio(fgx?,fgxy?) = fgx*den(fgxy);
FactArg den;
ChainOut den;
id den(fgx?number_) = 1/fgx;
id den(fgx?symbol_) = 1/fgx;
Bracket formfactor,family,crossing,cut,den;
.sort
@HEADER@
#write <simplified.new> "Local result = %e", result
#close <simplified.new>
#system mv simplified.new simplified.h
.end
