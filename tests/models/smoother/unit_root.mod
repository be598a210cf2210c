// Output is a stochastic trend times a cycle, observed in levels.
var gdp trend cycle rate;
varexo e_trend e_cycle e_rate;
model;
gdp = trend*cycle;
trend = trend(-1)*exp(e_trend);
cycle = cycle(-1)^0.7*exp(e_cycle);
rate = 1.01*cycle(+1)^0.3*exp(e_rate);
end;
steady_state_model; gdp = 1; trend = 1; cycle = 1; rate = 1.01; end;
shocks; var e_trend; stderr 0.01; var e_cycle; stderr 0.02; var e_rate; stderr 0.005; end;
varobs gdp rate;
calib_smoother(datafile=levels, loglinear, diffuse_filter, filter_step_ahead=[2], smoothed_state_uncertainty);
shock_decomposition(nograph);
