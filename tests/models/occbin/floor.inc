// A linear New Keynesian model with a floor on the interest rate.
var y p i shadow r cost;
varexo e_r e_cost e_i;
parameters beta kappa rho floor;
beta = 0.99; kappa = 0.03; rho = 0.75; floor = -0.01;

model;
    y = 0.7*y(+1) + 0.3*y(-1) - 0.5*(i - p(+1) - r);
    p = beta*p(+1) + kappa*y + cost;
    shadow = 0.5*shadow(-1) + 0.5*(1.5*p + 0.25*y) + e_i;
    [name='policy', relax='zlb'] i = shadow;
    [name='policy', bind='zlb'] i = floor;
    r = rho*r(-1) + e_r;
    cost = 0.4*cost(-1) + e_cost;
end;

occbin_constraints;
    name 'zlb'; bind shadow < floor;
end;

shocks;
    var e_r; stderr 0.008;
    var e_cost; stderr 0.001;
    var e_i; stderr 0.001;
end;
