function write_calibration(annual_rate)
if ~exist('annual_rate','var') || isempty(annual_rate), annual_rate = 4; end
par = struct('alpha', 0.36, 'delta', 0.02, 'psi', 8, 'rho', 0.95);
par.beta = quarterly_discount(annual_rate);
par.('phi') = fminbnd(@(x) (x - 2)^2, 0, 5);
save calibration_values.mat par
