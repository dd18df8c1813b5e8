* Adds up graphs and pieces, and writes what a reduction needs.

CFunction fgrank;
Symbols fgr,fgs;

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
    #include- graphs.`fgpiece'.h
    #call keep
  #enddo
  Local result = 0
  #do fgpiece = `FGFROM',`FGTO'
    + fgpiece`fgpiece'
  #enddo
  ;
  .sort
#endprocedure

* The sum of all pieces' files. FORM stops if one is missing, or was made from other graphs.
#procedure pieces
  #do fgpiece = 1,`PIECES'
    #redefine FGMADE "nothing"
    #include- piece.`fgpiece'.h
    #if "`FGMADE'" != "`FINGERPRINT'x`fgpiece'"
      #message piece.`fgpiece'.h is cut short, or belongs to other graphs. Remove it, and make it again.
      #terminate 1
    #endif
    #call keep
  #enddo
  Local result = <fgpiece1>+...+<fgpiece`PIECES'>;
  .sort
#endprocedure

#procedure finish
  #ifdef `PIECE'
    #write <piece.`PIECE'.new> "Local fgpiece`PIECE' = %e\#redefine FGMADE \"`FINGERPRINT'x`PIECE'\"", result
  #elseif `HASPOINT'
    #call total
  #else
    #call colorbasis
    id cut(fgx?,?a) = cut(?a);
    #if `HASLOOPS'
      Bracket family,crossing,cut;
    #endif
    .sort
    #write <result.h> "Local result = %e", result
    #if `HASLOOPS'
      Bracket family,crossing,cut;
    #endif
    Print result;
    .sort
    #if `HASLOOPS'
      #call integrals
    #endif
  #endif
#endprocedure

* Writes integrals.txt, and jobs.yaml with the ranks that cover them.
#procedure integrals
  Hide;
  .sort
  Local fglist = result;
  Bracket family;
  .sort
  Collect fgrank,fgrank;
  .sort
  id fgrank(?a) = 1;
  DropCoefficient;
  if (count(family,1) == 0) Discard;
  .sort
  DropCoefficient;
  .sort
  #$fgr = 0;
  #$fgs = 0;
  #create <integrals.txt>
  #if termsin(fglist) > 0
    #do fgterm = fglist
      #$fgterm = `fgterm';
      #inside $fgterm
        id family(fgx?$fgfamily,?a$fgpowers) = fgrank(?a);
        repeat id fgrank(fgx?,?a) = fgrank(?a)*fgr^max_(fgx,0)*fgs^max_(-fgx,0);
        $fgr = max_($fgr,count_(fgr,1));
        $fgs = max_($fgs,count_(fgs,1));
      #endinside
      #write <integrals.txt> "%$[%$]", $fgfamily, $fgpowers
    #enddo
  #endif
  #close <integrals.txt>
  #call kirajob
  Drop fglist;
  .sort
#endprocedure
