// Discretion with an endogenous state and a lagged instrument.
var x pie i di u;
varexo e;
model(linear);
pie = 0.6*pie(+1) + 0.35*pie(-1) + 0.1*x + u;
x = 0.5*x(+1) + 0.4*x(-1) - 0.5*(i - pie(+1));
di = i - i(-1);
u = 0.5*u(-1) + e;
end;
shocks; var e; stderr 0.5; end;
planner_objective pie^2 + 0.3*x^2 + 0.1*di^2 + 0.05*pie*x;
discretionary_policy(planner_discount=0.98, instruments=(i), discretionary_tol=1e-12, irf=8, nograph);
