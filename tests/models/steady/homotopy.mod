@#include "growth.inc"

initval;
a = 1; k = 3; y = 1.4; c = 1.1;
end;

homotopy_setup;
alpha, 0.3, 0.4;
a, 1.5;
tax, 0, 0.25;
end;

steady(homotopy_mode=2, homotopy_steps=10, tolf=1e-11);
