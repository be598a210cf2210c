@#include "sample.inc"
varobs y p i;
estimation(datafile=sample, consider_all_endogenous,
    mode_compute=0, mh_replic=0, plot_priors=0, smoother);
