* Evaluates a tree at one point, with explicit spinors and polarisations. A power of fgh stands for
* one choice of all spins. In the unit vectors fgb0 to fgb3 a momentum is (E, i px, i py, i pz), so
* that the metric is a delta. The gamma matrices are Dirac's.

Vectors fgb0,...,fgb3;
CFunctions fgcolumn,fgapplied;

* fgcolumn(row,n,...) is a chain times the n-th unit spinor. This applies its matrices one by one.
#procedure applychain
  #do fgmore = 1,1
    id fgcolumn(spinx?,fgx?,?a,g5) = fgapplied(spinx,mod_(fgx+1,4)+1,?a);
    id fgcolumn(spinx?,1,?a,lorw?) = fgb0(lorw)*fgapplied(spinx,1,?a)
      - i_*fgb3(lorw)*fgapplied(spinx,3,?a) - (i_*fgb1(lorw)-fgb2(lorw))*fgapplied(spinx,4,?a);
    id fgcolumn(spinx?,2,?a,lorw?) = fgb0(lorw)*fgapplied(spinx,2,?a)
      - (i_*fgb1(lorw)+fgb2(lorw))*fgapplied(spinx,3,?a) + i_*fgb3(lorw)*fgapplied(spinx,4,?a);
    id fgcolumn(spinx?,3,?a,lorw?) = -fgb0(lorw)*fgapplied(spinx,3,?a)
      + i_*fgb3(lorw)*fgapplied(spinx,1,?a) + (i_*fgb1(lorw)-fgb2(lorw))*fgapplied(spinx,2,?a);
    id fgcolumn(spinx?,4,?a,lorw?) = -fgb0(lorw)*fgapplied(spinx,4,?a)
      + (i_*fgb1(lorw)+fgb2(lorw))*fgapplied(spinx,1,?a) - i_*fgb3(lorw)*fgapplied(spinx,2,?a);
    if (count(fgapplied,1)) redefine fgmore "0";
    id fgapplied(?a) = fgcolumn(?a);
    #call components
  #enddo
  #call rowspinors
  .sort
#endprocedure

#procedure components
  #call kinematics
  .sort
#endprocedure

* In these units, e_(fgb0,fgb1,fgb2,fgb3) is -1.
#procedure epsilons
  contract 0;
  if (count(e_,1)) Multiply -e_(fgb0,fgb1,fgb2,fgb3);
  contract 0;
  #call components
#endprocedure

* From the amplitude for each colour and each choice of spins to the sum of their squares.
#procedure total
  Hide;
  .sort
  Local fgborn = result;
  #call conjugate
  Local total = result;
  id color(fgx?)*fgh^fgxn? = fgborn[fgdual(fgx)*fgh^fgxn];
  #call kinematics
  .sort
  Format Float 15;
  Print total;
  .sort
#endprocedure
