% Higgs production by gluon fusion: the two-loop QCD corrections with a top loop.
Model="all-light.mdl";

Process;
  Initial={g, g};
  Final={H};
  ELWK=1; QCD=4;
  OPI=Yes; selfe=Yes; countert=No;
  Exclude={b};
Pend;
