% tolerance: 1e-7
o = optimset('TolFun', 1e-13, 'TolX', 1e-13); x = fsolve(@(x) [x(1)^2 + x(2)^2 - 4; exp(x(1)) + x(2) - 1], [1; -1], o); clear o
x = fsolve(@(n) 2 / (1 - n) - 0.64 * n^(-0.36) / n^0.64, 0.3, optimset('TolFun', 1e-14, 'TolX', 1e-14, 'Display', 'off'));
a = fzero(@(x) x^3 - 2 * x - 5, 2); b = fzero('cos', [1 2]); [c, ~, flag] = fzero(@(x) exp(x) - 3, 0);
a = fminbnd(@(x) (x - 1)^2 + x^4, -2, 3, optimset('TolX', 1e-12));
a = integral(@(x) exp(-x.^2), -Inf, Inf); b = quad(@(x) x.^2, 0, 3); c = quadgk(@(x) x .* exp(-x), 0, Inf); d = integral(@(x) 1 ./ sqrt(x), 0, 1); e = integral(@sin, pi, 0);
a = integral(@(x) [x, x^2], 0, 1, 'ArrayValued', true); b = integral2(@(x, y) x .* y, 0, 1, 0, 2); c = quadl(@(x) abs(x - 0.3), 0, 1, 1e-12);
a = trapz([1 4 9]); b = trapz([0 1 3], [1 4 9]); c = cumtrapz([1 2; 3 4; 6 8]); d = trapz(1:2, [1 2; 3 4], 2); e = gradient([1 4 9 16]); [f, g] = gradient([1 2 4; 3 7 9], 2); h = gradient([1 4 9], [0 1 3]);
o = optimset('TolX', 1e-3); o = optimset(o, 'maxiter', 7); a = optimget(o, 'TolX'); b = o.MaxIter; c = optimget(o, 'TolFun', 5); clear o
% tolerance: 1e-5
x = fminsearch(@(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2, [-1.2 1], optimset('TolX', 1e-10, 'TolFun', 1e-14, 'MaxFunEvals', 5000, 'MaxIter', 5000));
[x, f] = fminunc(@(x) (x(1) - 1)^2 + exp(x(2)) - 2 * x(2), [0; 0], optimset('TolFun', 1e-14, 'TolX', 1e-14));
