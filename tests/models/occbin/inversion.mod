@#include "sample.inc"
varobs y p shadow;
occbin_setup(likelihood_inversion_filter, smoother_inversion_filter);
estimation(datafile=sample, consider_all_endogenous,
    mode_compute=0, mh_replic=0, plot_priors=0, smoother);
