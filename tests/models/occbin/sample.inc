// Thirty periods of data, in which the floor binds twice.
@#include "floor.inc"
t = (1:30)';
demand = 0.005*sin(1.3*t) - 0.014*(t == 7 | t == 8 | t == 20 | t == 21);
supply = 0.001*cos(2.1*t);
policy = 0.001*sin(0.9*t + 1);
shocks(surprise);
    var e_r; periods 1:30; values (demand);
    var e_cost; periods 1:30; values (supply);
    var e_i; periods 1:30; values (policy);
end;
occbin_setup(simul_periods=30);
occbin_solver;
verbatim;
    y = oo_.occbin.simul.piecewise(:, 1);
    p = oo_.occbin.simul.piecewise(:, 2);
    i = oo_.occbin.simul.piecewise(:, 3);
    shadow = oo_.occbin.simul.piecewise(:, 4);
    i(i < -0.00999) = NaN;
    save('-v6', 'sample.mat', 'y', 'p', 'i', 'shadow');
end;
options_.occbin.smoother.plot = 0;
options_.occbin.smoother.waitbar = 0;
estimated_params;
    rho, 0.7, , , beta_pdf, 0.7, 0.1;
end;
