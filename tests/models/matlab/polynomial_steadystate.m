function [ys, params, check] = polynomial_steadystate(ys, exo, M_, options_)
persistent guess
if isempty(guess), guess = 1; end
cellfun(@(name, value) assignin('base', ['last_' name], value), M_.param_names, num2cell(M_.params));
for j = 1:size(M_.param_names, 1)
    eval(sprintf('%s = M_.params(%d);', strtrim(M_.param_names{j}), j));
end
params = M_.params; check = 0;
ratio = exp(fzero(@(x) alpha*exp((alpha-1)*x) - (1/beta-1+delta), guess));
guess = log(ratio);
per_hour = [1 0; -1 1] \ [ratio^alpha; -delta*ratio];
candidates = roots([psi*per_hour(2), 0, -(1-alpha)*per_hour(1)]);
n = max(candidates(imag(candidates) == 0 & candidates > 0));
[y, c, k, z] = deal(n*per_hour(1), n*per_hour(2), n*ratio, 0);
[~, where] = ismember({'y', 'c', 'k', 'n', 'z'}, cellstr(M_.endo_names));
ys(where) = [y c k n z];
if any(isnan(ys)), error('polynomial:steady', 'no steady state'); end
end
