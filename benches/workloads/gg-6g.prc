% Trees for two gluons to six.
Model="qcd.mdl";
Process;
  Initial={gluon, gluon};
  Final={gluon, gluon, gluon, gluon, gluon, gluon};
  Loop=0;
  OPI=No; Tadpole=Yes; extself=Yes; selfe=Yes; countert=No;
Pend;
