// Parameters pass through a struct and a .mat file, and the steady state comes from a script's globals.
@#include "growth.inc"
addpath('calibration');
write_calibration;
load calibration_values;
for i = 1:length(M_.params)
    deep_parameter_name = char(M_.param_names(i,:));
    eval(['set_param_value(''' deblank(deep_parameter_name) ''', par.' deblank(deep_parameter_name) ');'])
end
steady;
stoch_simul(order=1, irf=6);
