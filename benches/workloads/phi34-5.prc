% Five-loop two-point topologies of phi3+phi4. Run with -a.
Model="phi34.mdl";
Process;
  Initial={phi};
  Final={phi};
  Loop=5;
  OPI=No; Tadpole=Yes; extself=Yes; selfe=Yes; countert=No;
Pend;
