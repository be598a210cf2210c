a = zeros(2); b = ones(2, 3); c = zeros([1 2]); d = ones(2, 1, 2); e = zeros(0, 3); f = zeros; g = ones(-1, 2); h = zeros(2, 2, 1);
a = eye(2); b = eye(2, 3); c = eye([3 2]); d = true(1, 2); e = false(2); f = cell(2, 1); g = cell(2); h = cell(0, 1);
a = linspace(0, 1, 5); b = linspace(1, 0, 1); c = logspace(0, 2, 3); d = numel(linspace(0, 1)); e = colon(1, 2, 6);
[a, b] = meshgrid(1:3, 1:2); [c, d] = ndgrid(1:3, 1:2); [e, f] = meshgrid(1:2);
a = repmat([1 2], 2, 2); b = repmat('ab', 1, 3); c = repmat({1}, 1, 2); d = repmat(5, 2); e = repmat([1; 2], [1 1 2]); f = repmat(struct('a', 1), 2, 1);
a = repmat(' ', 2, 0); b = repmat(true, 1, 2); c = repmat([1 2], 0, 1);
a = repelem([1 2], 2); b = repelem([1; 2], [2 1]); c = repelem([1 2; 3 4], 1, 2);
x = 1:6; a = reshape(x, 2, 3); b = reshape(x, [], 2); c = reshape(x, [1 2 3]); d = reshape('abcd', 2, 2); e = reshape({1, 2}, 2, 1);
x = reshape(1:12, 2, 3, 2); a = permute(x, [3 1 2]); b = ipermute(a, [3 1 2]); c = squeeze(x(1, :, :)); d = squeeze(x(1, 1, :)); e = permute([1 2], [3 1 2]);
x = reshape(1:6, 1, 2, 3); [a, n] = shiftdim(x); b = shiftdim(x, 2); c = shiftdim([1 2], -1); d = squeeze([1 2]);
x = [1 2; 3 4]; a = fliplr(x); b = flipud(x); c = flip([1 2 3]); d = flip(x, 2); e = rot90(x); f = fliplr('abc'); g = flipud({1; 2});
a = circshift((1:4)', 1); b = circshift([1 2; 3 4], 1, 2); c = circshift([1 2; 3 4], [1 1]); d = circshift(1:4, -1);
a = diag([1 2]); b = diag([1 2; 3 4]); c = diag([1 2], 1); d = diag([1 2; 3 4], -1); e = diag(3); f = diag([]);
x = [1 2 3; 4 5 6; 7 8 9]; a = triu(x); b = tril(x, -1); c = blkdiag(1, [2 3; 4 5]); d = kron([1 2], [1; 1]);
a = sub2ind([2 3], 2, 3); b = sub2ind([2 3], [1 2], [2 2]); [c, d] = ind2sub([2 3], [3; 6]); [e, f, g] = ind2sub([2 2 2], 7);
x = zeros(2, 3, 4); a = size(x); b = size(x, 2); c = size(x, 5); [d, e] = size(x); [f, g, h, k] = size(x); clear x
a = size('abc'); b = size(''); c = size({}); d = size(struct()); e = size(@sin); f = size(ones(2, 3), [2 1]);
a = numel(ones(2, 3)); b = length(ones(2, 3)); c = length(zeros(0, 3)); d = ndims(ones(2, 2, 2)); e = ndims(1); f = length('abc');
a = isempty([]); b = isempty(''); c = isempty({}); d = isempty(0); e = isempty(struct()); f = isempty(struct([])); g = isempty({[]});
a = isscalar(1); b = isvector([1 2]); c = isrow([1; 2]); d = iscolumn([1; 2]); e = ismatrix(ones(2, 2, 2)); f = isvector([]);
a = {class(1), class('a'), class(true), class({}), class(struct()), class(@sin), class(1i), class(1:2 > 1)};
a = [isnumeric(1) isnumeric('a') isnumeric(true) ischar('a') islogical(true) iscell({}) isstruct(struct()) isreal(1i) isfloat(1) isinteger(1)];
a = [isa(1, 'double') isa(1, 'numeric') isa(int8(1), 'integer') isa(1, 'float') isa(@sin, 'function_handle') isa('a', 'numeric')];
a = [iscellstr({'a', 'b'}) iscellstr({'a', 1}) iscellstr({}) iscellstr('a')];
a = [isequal([1 2], [1 2]) isequal([1 2], [1; 2]) isequal('a', 97) isequal(NaN, NaN) isequaln(NaN, NaN) isequal(1, 1, 2) isequal([], '')];
a = [isequal({1, {'a'}}, {1, {'a'}}) isequal(struct('a', 1, 'b', 2), struct('b', 2, 'a', 1)) isequal({1}, 1) isequal(true, 1)];
a = find([0 1 0 1]); b = find([0; 2; 3]); c = find([0 1; 1 0]); d = find([0 0]); e = find(0); f = find([]); g = find(zeros(2));
x = [0 5 0 7 9]; a = find(x, 1); b = find(x, 2, 'last'); [r, c] = find([0 1; 1 1]); [p, q, v] = find(x); n = nnz(x); z = nonzeros(x);
a = logical([2 0]); b = double('ab'); c = double(true); d = bsxfun(@plus, [1 2], [10; 20]); e = bsxfun(@(x, y) x .* y, [1 2; 3 4], [1 2]);
% Cells and structs
a = struct('x', 1, 'y', 'b'); b = struct('x', {1, 2}, 'y', 0); c = struct('x', {{1, 2}}); d = struct('x', {}); e = struct();
s = struct('b', 1, 'a', 2); a = fieldnames(s); b = isfield(s, 'a'); c = isfield(s, {'a', 'z'}); d = rmfield(s, 'b'); e = orderfields(s); f = isfield(1, 'a');
s = struct('a', {1, 2}, 'b', 3, 'c', 4); t = rmfield(s, {'a', 'c'}); c = struct2cell(s); d = struct2cell(s(1));
s.a.b = 1:3; a = getfield(s, 'a', 'b', {2}); t = setfield(s, 'a', 'c', 5); u = setfield(s, 'z', 'text');
a = cell2struct({1; 'x'}, {'p'; 'q'}, 1); b = cell2struct({1, 2; 3, 4}, {'p', 'q'}, 2);
a = cell2mat({1 2; 3 4}); b = cell2mat({[1 2], 3}); c = cell2mat({'ab'; 'cd'}); d = cell2mat({}); e = cell2mat({[1; 2], [3; 4]}); f = cell2mat(reshape({1, 2, 3, 4}, 1, 2, 2));
a = num2cell([1 2; 3 4]); b = num2cell([1 2; 3 4], 1); c = num2cell('ab'); d = mat2cell([1 2 3; 4 5 6], [1 1], [2 1]); e = mat2cell((1:3)', [1 2]);
s.a = {1, [2 3]}; a = subsref(s, substruct('.', 'a', '{}', {2}, '()', {2})); t = subsasgn(s, substruct('.', 'b'), 4);
m = containers.Map(); m('b') = 1; m('a') = [1 2]; k = keys(m); v = values(m); h = isKey(m, 'a'); n = double(m.Count); x = m('a'); clear m
m = containers.Map({'x', 'y'}, [1 2]); n = m; n('z') = 3; a = m.keys(); b = m.isKey({'x', 'q'}); c = values(m, {'z'}); d = length(m); clear m n
m = containers.Map('KeyType', 'double', 'ValueType', 'any'); m(3) = 'c'; m(1) = 'a'; m(2) = 'b'; n = remove(m, 2); k = keys(m); v = m.values; clear m n
m = containers.Map('a', 1); s.m = m; s.m('b') = 2; a = m('b'); b = isKey(m, 'c'); clear m s
