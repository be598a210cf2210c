function [omega, share] = default_threshold(sigma, target)
opts = optimset('TolX', 1e-15);
omega = fzero(@(w) excess(w, sigma, target), [1e-3 2], opts);
assert(abs(omega - logninv(target, -sigma^2/2, sigma)) < 1e-10, 'the threshold is %g', omega);
share = quadgk(@(w) w.*lognpdf(w, -sigma^2/2, sigma), 0, omega, 'AbsTol', 1e-14, 'RelTol', 1e-12);
end

function gap = excess(w, sigma, target)
gap = logncdf(w, -sigma^2/2, sigma) - target;
end
