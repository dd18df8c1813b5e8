% Seven-loop four-point topologies of phi4. Run with -a.
Model="phi4.mdl";
Process;
  Initial={phi, phi};
  Final={phi, phi};
  Loop=7;
  OPI=No; Tadpole=Yes; extself=Yes; selfe=Yes; countert=No;
Pend;
