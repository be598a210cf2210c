@#include "growth.inc"
stoch_simul(order=1, irf=6, ar=3, conditional_variance_decomposition=[1 4 12], contemporaneous_correlation);
