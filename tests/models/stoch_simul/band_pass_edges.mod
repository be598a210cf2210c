@#include "growth.inc"
stoch_simul(order=1, irf=0, ar=2, bandpass_filter=[4 64]) c y;
