@#include "growth.inc"
stoch_simul(irf=0, ar=2) c y;
