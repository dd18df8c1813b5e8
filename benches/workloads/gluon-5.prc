% The five-loop gluon self-energy.
Model="qcd.mdl";
Process;
  Initial={gluon};
  Final={gluon};
  Loop=5;
  OPI=Yes; Tadpole=Yes; extself=Yes; selfe=Yes; countert=No;
Pend;
