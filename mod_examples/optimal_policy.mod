// Optimal monetary policy after a cost-push shock, in the basic New Keynesian model
// (Clarida, Gali and Gertler, 1999). Choose the regime on the command line:
//
//     pydynare optimal_policy                   commitment
//     pydynare optimal_policy -Dregime=2        discretion
//     pydynare optimal_policy -Dregime=3        the best Taylor rule

@#ifndef regime
  @#define regime = 1
@#endif

var x   $x$    (long_name='output gap')
    pi  $\pi$  (long_name='inflation')
    i   $i$    (long_name='nominal interest rate')
    u   $u$    (long_name='cost-push disturbance');

varexo e_u $\varepsilon^u$ (long_name='cost-push shock');

parameters beta   $\beta$     (long_name='discount factor')
           sigma  $\sigma$    (long_name='inverse elasticity of intertemporal substitution')
           kappa  $\kappa$    (long_name='slope of the Phillips curve')
           rho    $\rho$      (long_name='persistence of the disturbance')
           lambda $\lambda$   (long_name='weight of the output gap in the loss')
           phi_pi $\phi_\pi$  (long_name='response to inflation in the Taylor rule');

beta = 0.99;
sigma = 1;
kappa = 0.15;
rho = 0.6;
lambda = 0.05;
phi_pi = 1.5;

model(linear);
[name='Phillips curve']
pi = beta*pi(+1) + kappa*x + u;
[name='IS curve']
x = x(+1) - (i - pi(+1))/sigma;
[name='cost-push disturbance']
u = rho*u(-1) + e_u;
@#if regime == 3
[name='Taylor rule']
i = phi_pi*pi;
@#endif
end;

shocks;
var e_u; stderr 0.01;
end;

@#if regime == 1
planner_objective pi^2 + lambda*x^2;
ramsey_model(planner_discount=beta, instruments=(i));
// Order 2 makes welfare count the variances; the rule itself is linear.
stoch_simul(order=2, irf=16);
evaluate_planner_objective;
@#elseif regime == 2
planner_objective pi^2 + lambda*x^2;
discretionary_policy(planner_discount=beta, instruments=(i), irf=16);
@#else
optim_weights;
pi 1;
x lambda;
end;
osr_params phi_pi;
osr_params_bounds;
phi_pi, 1.01, 10;
end;
osr(opt_algo=9, irf=16);
@#endif
