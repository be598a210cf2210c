@#include "sample.inc"
varobs y p;
estimation(datafile=sample, first_obs=8, consider_all_endogenous,
    mode_compute=0, mh_replic=0, plot_priors=0, smoother, filtered_vars, smoothed_state_uncertainty);
