function [y, d, h] = cubed(x)
y = x^3; d = 3*x^2; h = 6*x;
end
