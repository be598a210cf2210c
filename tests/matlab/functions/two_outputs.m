function [total, difference] = two_outputs(a, b)
if nargin < 2
    b = 10;
end
total = a + b;
if nargout > 1
    difference = helper(a, b);
end

function d = helper(a, b)
d = a - b;
