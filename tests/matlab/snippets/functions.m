f = @(x) x^2; a = f(3); g = @() 42; b = g(); h = @(x, y) f(x) + y; c = h(2, 1);
k = 2; f = @(x) k * x; k = 100; a = f(1);
add = @(n) @(x) x + n; g = add(3); a = g(4);
f = @(varargin) numel(varargin); a = f(); b = f(1, 2, 3); g = @(~, y) y; c = g(1, 2);
f = @(x) deal(x, 2 * x); [a, b] = f(3); g = @max; [c, d] = g([1 9 2]);
f = @(x) x(end); a = f([1 2 3]); x = 1:5; b = x(end - f([1 2]));
a = feval(@plus, 1, 2); b = feval('max', [1 2]); [c, d] = feval(@two_outputs, 5, 3); f = str2func('@(x) x + 1'); e = f(1); g = str2func('abs'); h = g(-1);
a = func2str(@sin); b = nargin(@(x, y) x); c = nargin('two_outputs'); d = nargout('two_outputs'); e = nargin('count_arguments'); f = nargout('count_arguments');
[a, b] = two_outputs(5, 3); c = two_outputs(1); [~, d] = two_outputs(1); two_outputs(2, 2); e = ans;
a = count_arguments(1); [b, c] = count_arguments(1, 2, 3); count_arguments(1, 2); d = ans;
a = next_ticket(); b = next_ticket; c = next_ticket() + next_ticket(); d = [b c] - [a 2 * a]; clear a b c
global counter; counter = 1; bump_global(2); bump_global(3); a = counter;
global fresh; a = isempty(fresh); fresh.x(2) = 1;
x = 1; old = set_in_caller('x', 5);
a = fibonacci(10);
[a, b] = with_nested([1 2 3]);
sets_calibration; half = rate / 2;
sum = 3; a = sum + 1; clear sum; b = sum([1 2]);
a = exist('two_outputs'); b = exist('two_outputs', 'file'); c = exist('no_such_thing'); d = exist('sin') > 0; e = exist('.', 'dir');
eval('a = 1;'); b = eval('a + 1'); eval('c = 1; d = c + 1;'); [e, f] = eval('size(ones(2, 3))');
names = {'alpha', 'rho'}; for k = 1:2, eval([names{k} ' = ' num2str(k / 4) ';']); end
eval('error(''x'')', 'a = 1;'); eval('for k = 1:3, b = k; end'); eval('');
a = evalc('fprintf(''%d\n'', 3)'); b = evalc('disp(''hi'')');
[a, b] = deal(1, 'x'); [c, d] = deal(0); [a, b] = deal(b, a);
a = cellfun(@numel, {'ab', [1 2 3]; [], 1}); b = cellfun(@isempty, {1, []}); c = cellfun('length', {'ab'}); d = cellfun(@(x) x * 2, {1, 2}, 'UniformOutput', false);
a = cellfun(@plus, {1, 2}, {10, 20}); [b, c] = cellfun(@max, {[1 5], [7 2]}); d = cellfun(@numel, {}); e = cellfun(@upper, {}, 'UniformOutput', false);
a = cellfun(@(s) s(1), {'ab', 'cd'}); b = cellfun('isclass', {1, 'a'}, 'char'); c = cellfun('size', {ones(2, 3)}, 2);
a = cellfun(@(x) x(2), {[1 2], 3}, 'ErrorHandler', @(e, x) -e.index);
a = arrayfun(@(x) x^2, [1 2; 3 4]); b = arrayfun(@(k) 1:k, 1:2, 'UniformOutput', false); c = arrayfun(@(s) s.v, struct('v', {4, 5})); d = arrayfun(@(c) c == 'a', 'ab');
s = struct('a', 1, 'b', 2); a = structfun(@(x) 2 * x, s); b = structfun(@(x) [x x], s, 'UniformOutput', false);
a = [isvarname('a1') isvarname('1a') isvarname('for') iskeyword('end') iskeyword('x')];
[a, b, c] = fileparts('dir/sub/name.ext'); [d, e, f] = fileparts('name'); g = strrep(fullfile('a', 'b', 'c.m'), filesep, '/');
a = datenum(2000, 1, 1); b = datenum([1990 13 1 12 0 0]); c = datestr(730486, 'yyyy-mm-dd'); d = datestr(730486.5); e = datevec(730486.75); f = datestr(730486);
a = datenum('2001-03-04', 'yyyy-mm-dd'); b = etime([2000 1 2 0 0 30], [2000 1 1 23 0 0]); c = datenum('04-Mar-2001'); d = datenum(1990, [1; 4], 1); e = datestr(730600, 'QQ-yyyy');
t = tic; a = toc(t) >= 0; b = size(clock); c = now > 730000; d = cputime >= 0; clear t
