% W-pair production at two loops in the Standard Model.
Model="all.mdl";
Process;
  Initial={electron, positron};
  Final={W-plus, W-minus};
  Loop=2;
  OPI=No; Tadpole=Yes; extself=Yes; selfe=Yes; countert=No;
Pend;
