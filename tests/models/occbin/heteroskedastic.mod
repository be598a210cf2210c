@#include "sample.inc"
varobs y p i;
heteroskedastic_shocks; var e_i; periods 1 8:11 21:23; scales 2 0.5 0.3; end;
estimation(datafile=sample, consider_all_endogenous,
    mode_compute=0, mh_replic=0, plot_priors=0, smoother, heteroskedastic_filter);
