// A growth model in which investment has a floor, and a tax is levied while consumption is high.
var c k inv mu tax a;
varexo e unused;
parameters alpha beta delta rho;
alpha = 0.3; beta = 0.95; delta = 0.1; rho = 0.8;

model;
    1/c - mu = beta*((1 - tax(+1))*alpha*exp(a(+1))*k^(alpha-1)/c(+1) + (1-delta)*(1/c(+1) - mu(+1)));
    [name='tax', bind='boom'] tax = 0.5*(c/steady_state(c) - 1.01);
    c + inv = exp(a)*k(-1)^alpha;
    k = (1-delta)*k(-1) + inv;
    [name='investment', relax='floor'] mu = 0;
    [name='investment', bind='floor,boom'] inv = 0.96*steady_state(inv);
    [name='investment', bind='floor', relax='boom'] inv = 0.97*steady_state(inv);
    [name='tax', relax='boom'] tax = 0;
    a = rho*a(-1) + 0.1*a(-2) + e + 0.1*unused;
end;
parameters later;
later = 1.01;

occbin_constraints;
    name 'floor'; bind inv < 0.96*steady_state(inv); relax mu < 0; error_relax abs(mu);
    name 'boom'; bind c > later*steady_state(c);
end;

steady_state_model;
    k = (alpha/(1/beta - 1 + delta))^(1/(1-alpha));
    inv = delta*k;
    c = k^alpha - inv;
    mu = 0; tax = 0; a = 0;
end;
shocks; var e; stderr 0.01; end;
steady;

shocks(surprise);
    var e; periods 1:3 10 14; values 0.03 -0.06 -0.02;
end;
occbin_setup;
occbin_solver(simul_periods=40);
