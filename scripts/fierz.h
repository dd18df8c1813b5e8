* A plain Fierz program for SU(N), which the colour factors are timed and tested against.
* Its generator is T(i,j,a), as that of color.h. An index that occurs once stays open.
Symbols N,TF;
AutoDeclare Index col;
Tensors T,f(antisymmetric),Tr(cyclic);

#procedure fierz
repeat id T(col1?,col2?,?a)*T(col2?,col3?,?b) = T(col1,col3,?a,?b);
id T(col1?,col1?,?a) = Tr(?a);
* One f at a time, and next to a trace if there is one, so that terms cancel early.
#do step = 1,1
  id,once,ifmatch->1,f(col1?,col2?,col3?)*Tr(col1?,?a) = -i_*(Tr(col2,col3,?a)-Tr(col3,col2,?a));
  id,once,f(col1?,col2?,col3?) = -i_/TF*(Tr(col1,col2,col3)-Tr(col3,col2,col1));
  label 1;
  repeat;
    id Tr(col1?,?a,col1?,?b) = TF*(Tr(?a)*Tr(?b)-Tr(?a,?b)/N);
    id Tr(col1?,?a)*Tr(col1?,?b) = TF*(Tr(?a,?b)-Tr(?a)*Tr(?b)/N);
    id T(col2?,col3?,?a,col1?,?b)*Tr(col1?,?c) = TF*(T(col2,col3,?a,?c,?b)-T(col2,col3,?a,?b)*Tr(?c)/N);
    id T(col2?,col3?,?a,col1?,?b,col1?,?c) = TF*(T(col2,col3,?a,?c)*Tr(?b)-T(col2,col3,?a,?b,?c)/N);
    id T(col2?,col3?,?a,col1?,?b)*T(col4?,col5?,?c,col1?,?d) =
      TF*(T(col2,col5,?a,?d)*T(col4,col3,?c,?b)-T(col2,col3,?a,?b)*T(col4,col5,?c,?d)/N);
    id Tr(col1?) = 0;
    id Tr = N;
  endrepeat;
  if (count(f,1)) redefine step "0";
  .sort
#enddo
#endprocedure
