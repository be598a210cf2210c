% Run in Octave, in a scratch copy of this folder, with Dynare on the path.
dynare small nograph
options_ = struct('periods', options_.periods, 'order', options_.order);
save -v7 small_results.mat M_ oo_ options_
