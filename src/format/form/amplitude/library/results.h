* Adds up graphs and pieces, and writes what a reduction needs.

CFunction fgcoefficient;

* Includes the file of the piece NUMBER, whose last line says which graphs it belongs to.
#procedure includepiece(STEM,NUMBER)
  #redefine FGMADE "nothing"
  #include- `STEM'.`NUMBER'.h
  #if "`FGMADE'" != "`FINGERPRINT'x`NUMBER'"
    #message `STEM'.`NUMBER'.h is cut short, or belongs to other graphs. Remove it, and make it again.
    #terminate 1
  #endif
  #call keep
#endprocedure

* All graphs, or with `form -d PIECE=3` those of one piece. Their sum is the expression `result'.
#procedure graphs
  #ifdef `PIECE'
    #define FGFROM "`PIECE'"
    #define FGTO "`PIECE'"
  #else
    #define FGFROM "1"
    #define FGTO "`PIECES'"
  #endif
  #do fgpiece = `FGFROM',`FGTO'
    #call includepiece(graphs,`fgpiece')
  #enddo
  Local result = 0
  #do fgpiece = `FGFROM',`FGTO'
    + fgpiece`fgpiece'
  #enddo
  ;
  .sort
#endprocedure

* The sum of all pieces' results.
#procedure pieces
  #system sh results.sh check
  #do fgpiece = 1,`PIECES'
    #call includepiece(piece,`fgpiece')
  #enddo
  Local result = <fgpiece1>+...+<fgpiece`PIECES'>;
  .sort
#endprocedure

#procedure finish
* The statements before this call must have acted by the time that the result is written.
  .sort
  #ifdef `PIECE'
    #write <piece.`PIECE'.new> "Local fgpiece`PIECE' = %e\#redefine FGMADE \"`FINGERPRINT'x`PIECE'\"", result
    #close <piece.`PIECE'.new>
    #system sh results.sh publish `PIECE'
  #elseif `HASPOINT'
    #call total
  #else
    #call colorbasis
    id cut(fgx?,?a) = cut(?a);
    #if `HASLOOPS'
      Bracket formfactor,family,crossing,cut;
    #elseif `HASFORMFACTORS'
      Bracket formfactor;
    #endif
    Print result;
    .sort
    #if "`FGSCHEME'" != "none"
      #write <result.new> "* gamma5: `FGSCHEME'"
    #endif
    #write <result.new> "Local result = %e", result
    #close <result.new>
    #if `HASLOOPS'
      #call integrals
    #endif
    #system sh results.sh publish
  #endif
#endprocedure

* Writes the sum of the integrals that occur in the result.
#procedure integrals
  Hide;
  .sort
  Local fglist = result;
  Bracket family;
  .sort
  Collect fgcoefficient,fgcoefficient;
  .sort
  id fgcoefficient(?a) = 1;
  DropCoefficient;
  if (count(family,1) == 0) Discard;
  .sort
  DropCoefficient;
  .sort
  #write <integrals.new> "%e", fglist
  #close <integrals.new>
  Drop fglist;
  .sort
#endprocedure
