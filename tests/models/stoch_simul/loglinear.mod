@#include "growth.inc"
steady;
stoch_simul(order=1, loglinear, irf=4, relative_irf, irf_shocks=(u, e)) y c;
