// Commands inside loops and conditions, failures under noprint, and writes that the next command must see.
var p x v;
varexo e;
parameters phi rho level;
phi = 1.5;
rho = 0.5;
level = 2;
model;
  p = 0.99*p(+1) + 0.1*x;
  x = x(+1) - (phi*p + v - level - p(+1));
  v^2 = level^2 + rho*(v(-1)^2 - level^2) + e;
end;
initval; v = 1; end;
shocks; var e = 1; end;

settings = [1.5 0.5; 0.5 0.5; 1.5 1.5; 2 0.9];
for row = 1:size(settings, 1)
  set_param_value('phi', settings(row, 1));
  M_.params(2) = settings(row, 2);
  stoch_simul(order=1, irf=3, noprint, nograph);
  found.info(row) = info(1);
  found.variance(row) = oo_.var(1, 1);
  if info(1) == 0
    shocks; var e = row; end;
  else
    rho = 0.1;
  end
end

M_.Sigma_e(1, 1) = 0.25;
options_.irf = 5;
stoch_simul(order=1, noprint, nograph) x;
found.response = oo_.irfs.x_e;

tries = 0;
while oo_.steady_state(3) > 0
  tries = tries + 1;
  oo_.steady_state(3) = 1.5 - tries;
  steady;
end
found.tries = tries;
found.other_root = sign(oo_.steady_state(3));

own = M_;
own.params(1) = 0.2;
[info, results] = stoch_simul(own, options_, oo_, {'p'});
found.own_info = info(1);
found.phi = get_param_by_name('phi');
oo_.found = found;
