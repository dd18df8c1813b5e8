* Adds the pieces.
#-
#include- begin.h
#include- process.h
#call pieces
#call finish
.end
