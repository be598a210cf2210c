@#include "sample.inc"
varobs y p;
estimation(datafile=sample, consider_all_endogenous,
    mode_compute=0, mh_replic=0, plot_priors=0, smoother, filtered_vars, smoothed_state_uncertainty);
