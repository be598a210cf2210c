function [k, y] = capital_and_output(rental, alpha, n)
k = n*(alpha/rental)^(1/(1-alpha));
y = k^alpha*n^(1-alpha);
