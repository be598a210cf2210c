function [F, y, c] = growth_residuals(x, A)
global p
k = x(1,:); n = x(2,:);
y = A*k.^p.alpha.*n.^(1-p.alpha);
c = y - p.delta*k;
F = [p.alpha*y./k + 1 - p.delta - 1/p.beta
     p.psi*n.^(1+p.phi).*c - (1-p.alpha)*y];
