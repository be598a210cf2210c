@#include "economy.inc"
calib_smoother(datafile=gaps);
shock_decomposition(nograph);
realtime_shock_decomposition(nograph, forecast=3, save_realtime=[6 12]);
smoother2histval(period=6);
stoch_simul(order=1, irf=0, noprint, nomoments);
forecast(periods=3, conf_sig=0.68) y dy;
