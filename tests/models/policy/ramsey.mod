// A planner with sticky prices and a distorted steady state, conditional on the instrument.
var c n pie r a;
varexo e;
parameters beta rho elasticity cost;
beta = 0.99; rho = 0.8; elasticity = 6; cost = 30;
model;
log(a) = rho*log(a(-1)) + e;
1/c = beta*r/(c(+1)*pie(+1));
cost*pie*(pie - 1) = beta*cost*pie(+1)*(pie(+1) - 1)*c/c(+1) + n*a*(elasticity*n*c/a + 1 - elasticity);
a*n = c + cost/2*(pie - 1)^2;
end;
steady_state_model;
a = 1;
pie = beta*r;
loss = cost/2*(pie - 1)^2;
n = sqrt((elasticity - 1)/elasticity);
@#for step in 1:25
n = sqrt(((1 - beta)*cost*pie*(pie - 1)/n + elasticity - 1)/elasticity + n*loss);
@#endfor
c = n - loss;
end;
initval; r = 1.015; end;
shocks; var e; stderr 0.03; end;
planner_objective log(c) - n^2/2;
ramsey_model(planner_discount=beta, instruments=(r));
steady;
stoch_simul(order=2, irf=0, noprint);
histval; a(0) = 1.05; r(0) = 1.01; c(0) = 0.9; n(0) = 0.9; pie(0) = 1; end;
shocks; var e; periods 1; values 0.01; end;
evaluate_planner_objective;
