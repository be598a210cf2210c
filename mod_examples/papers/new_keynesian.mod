/*
 * The three-equation New Keynesian model of a Persian Dynare report, with
 * persistent demand and policy shocks and a white-noise mark-up shock.
 * Numbers in brackets are the report's equations.
 *
 *   pydynare new_keynesian
 *   xelatex new_keynesian_TeX_binder     twice
 */

var
    x   $\hat{x}$    (long_name='شکاف تولید')
    pi  $\hat{\pi}$  (long_name='نرخ تورم')
    i   $\hat{i}$    (long_name='نرخ بهره اسمی')
    u   $\hat{u}$    (long_name='اختلال تقاضا (IS)')
    nu  $\hat{\nu}$  (long_name='اختلال سیاست پولی');

varexo
    e_u   ${\hat{\varepsilon}^{u}}$    (long_name='تکانه تقاضا (IS)')
    e_pi  ${\hat{\varepsilon}^{\pi}}$  (long_name='تکانه حاشیه سود')
    e_nu  ${\hat{\varepsilon}^{\nu}}$  (long_name='تکانه سیاست پولی');

parameters
    beta    $\beta$         (long_name='عامل تنزیل')
    kappa   $\kappa$        (long_name='شیب منحنی فیلیپس')
    sigma   $\sigma$        (long_name='وارون کشش جانشینی بین‌دوره‌ای')
    omega   $\omega$        (long_name='احتمال ثابت ماندن قیمت')
    eta     $\eta$          (long_name='وارون کشش فریش')
    rho_pi  ${\rho_{\pi}}$  (long_name='واکنش نرخ بهره به تورم')
    rho_u   ${\rho_{u}}$    (long_name='پایداری اختلال تقاضا')
    rho_nu  ${\rho_{\nu}}$  (long_name='پایداری اختلال پولی');

beta   = 0.99;
sigma  = 1.5;
eta    = 1.5;
omega  = 0.6;  // Derived: illegible; this value gives the report's moments.
rho_pi = 1.5;
rho_u  = 0.8;
rho_nu = 0.8;
// Derived: Calvo's slope, 0.812. The scan reads 0.11, which makes x four times too volatile.
kappa  = (1 - omega)*(1 - beta*omega)*(sigma + eta)/omega;

model(linear);
    [name='منحنی IS']  // (1)
    x = x(+1) - 1/sigma*(i - pi(+1)) + u;

    [name='منحنی فیلیپس']  // (2)
    pi = beta*pi(+1) + kappa*x + e_pi;

    [name='قاعده تیلور']  // (3)
    i = rho_pi*pi + nu;

    [name='فرایند اختلال تقاضا']  // (4)
    u = rho_u*u(-1) + e_u;

    [name='فرایند اختلال پولی']  // (5)
    nu = rho_nu*nu(-1) + e_nu;
end;

shocks;
    var e_u;  stderr 0.01;
    var e_pi; stderr 0.01;
    var e_nu; stderr 0.01;
end;

steady;
check;

// The report's simulated moments. Assumed: the length, which it does not print.
stoch_simul(order=1, periods=10000, irf=0, tex);

// The theoretical moments that they estimate, and the responses.
stoch_simul(order=1, periods=0, irf=20, tex);

write_latex_dynamic_model(write_equation_tags);
write_latex_definitions;
write_latex_parameter_table;
collect_latex_files;
