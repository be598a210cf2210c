[a, i] = sort([3 NaN 1 3]); [b, j] = sort([3 NaN 1 3], 'descend'); c = sort([3 1; 2 4], 2); d = sort({'b', 'B', 'ab'}); e = sort('hello'); f = sort([1+i(1)*1i, -2, 1]); g = sort([]); h = sort([true false]);
[a, i] = sortrows([2 1; 1 5; 2 0]); b = sortrows([2 1; 1 5; 2 0], -2); c = sortrows(['bb'; 'ab']); d = sortrows({'b', 'x'; 'a', 'y'}); e = issorted([1 2 2]); f = issorted([2 1]);
a = unique([3 1 3 NaN NaN]); b = unique([2 1; 1 5]); c = unique({'b', 'a', 'b'}); d = unique([1 2; 1 2; 0 3], 'rows'); e = unique([3 1 3 2], 'stable'); f = unique('banana'); g = unique([]);
[u, i, j] = unique([5; 2; 5; 7], 'first'); i = i(:); j = j(:);
[a, b] = ismember([1 5; 2 7], [7 1]); [c, d] = ismember('b', {'a', 'b'}); [e, f] = ismember({'a', 'z'}, {'b'; 'a'}); g = ismember('abc', 'ca'); h = ismember([1 2; 3 4], [3 4], 'rows'); k = ismember(2, []); m = ismember({'a', 'b'}, 'a');
[a, i, j] = intersect([5 1 3], [3 5 9]); b = intersect({'y'; 'c'}, {'c'; 'k'}); c = union([3 1], [2 1]); d = union({'b'}, {'a', 'b'}); e = setdiff([5 1 3], 3); f = setdiff({'a'; 'b'}, {'a'}); g = setxor([1 2], [2 3]); h = setdiff({'a', 'b'}, 'a');
a = setdiff([1 2; 3 4], [3 4], 'rows'); b = union([1; 2], [3; 1]); c = setdiff(1:3, []); d = union([], [2 1]); e = intersect(['ab'; 'cd'], 'cd', 'rows'); f = isempty(intersect([1 2], 3));
a = nchoosek(5, 2); b = nchoosek(1:4, 2); c = perms([1 2 3]);
