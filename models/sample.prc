% The sample of Kaneko's paper: 316, 4 and 28 graphs. `%` begins a comment.
% The model is a .mdl file, a QGRAF model file, a UFO folder, or one that `grc models` lists.
Model="all.mdl";

Process;
  % A list of orders gives one process for each, highest first: here one loop, then trees.
  % With `Loop=1;` instead, the couplings that are not named are free.
  ELWK={2, 4};
  Initial={electron, positron};
  Final={W-plus, W-minus};

  % These are the defaults. They drop tadpoles and self-energies, and add counter terms.
  OPI=No;
  Tadpole=No;
  extself=No;
  selfe=No;
  countert=Yes;
  Expand=Yes;
Pend;

Process;
  ELWK=3;
  Initial={e-, e+};
  Final={W+, W-, photon};
Pend;
