x = 1:3; x(4)
x = 1:3; x(0)
x = 1:3; x(1.5)
x = 1:3; x(-1) = 2;
x = ones(2); x(3, 1)
x = ones(2); x(7) = 1;
x = ones(2); x(:, 1) = [1 2 3];
x = 1:3; x([1 2]) = [1 2 3];
x = ones(2); x(1, 1) = [];
x = 1:3; x(5) = [];
x = 1:3; x{1}
x = 1:3; x.a
x = 1:3; x.a = 1;
x = 1:3; x(1) = {1};
x = 1:3; x({1})
s.a = 1; s.b
s = struct('a', {1, 2}); s.a = 3;
s = struct('a', {1, 2}); s.a + 1
c = {1}; c{2}
c = {}; x = c{:};
c = {1, 2}; [a, b, d] = c{:};
[1 2] + [1 2 3]
[1 2] * [3 4]
[1 2; 3]
[[1; 2], 3]
[1 2 3]^2
{1} + 1
[struct('a', 1), struct('b', 1)]
ones(2, 2, 2)'
if {1}, end
undefined_name + 1
undefined_function(1)
[a, b] = 5;
[a, b] = sin(1);
[a, b, c] = two_outputs(1, 2);
two_outputs(1, 2, 3)
two_outputs()
x = bump_global(1);
sin()
sin({1})
reshape(1:6, 4, 2)
cellfun(@(x) [x x], {1})
cellfun(@plus, {1, 2}, {1, 2, 3})
[a, b] = deal(1, 2, 3);
struct('a', {1, 2}, 'b', {1, 2, 3})
rmfield(struct('a', 1), 'b')
m = containers.Map(); m('missing')
sprintf('%d', {1})
error('stop')
assert(false)
assert([1 0])
eval('1 +')
x = (1 + 2;
x = [1 2
x = 'open
if 1, x = 2;
1 = x;
x = 1 2;
x = 3 $ 4;
