% Gluon scattering at three loops.
Model="qcd.mdl";
Process;
  Initial={gluon, gluon};
  Final={gluon, gluon};
  Loop=3;
  OPI=No; Tadpole=Yes; extself=Yes; selfe=Yes; countert=No;
Pend;
