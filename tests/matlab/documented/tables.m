y = [1; 2]; name = {'a'; 'b'}; T = table(name, y); T.z = 2 * T.y; assert(isequal(T.Properties.VariableNames, {'name', 'y', 'z'}) && height(T) == 2 && width(T) == 3 && isequal(T{:, 2:end}, [1 2; 2 4]))
T = array2table([1 2; 3 4], 'VariableNames', {'a', 'b'}, 'RowNames', {'p', 'q'}); assert(T{'q', 'a'} == 3 && isequal(table2array(T(T.a > 1, :)), [3 4]) && contains(evalc('disp(T)'), 'q    3    4'))
T = array2table([1 2; 3 4]); T.Properties.VariableNames = {'u', 'v'}; T.u(2) = 7; U = [T; T]; U(1, :) = []; assert(isequal(U.u, [7; 1; 7])); T.u = []; assert(width(T) == 1)
T = cell2table({'x', 1.5; 'y, z', NaN}, 'VariableNames', {'name', 'value'}); for file = {'t.csv', 't.xlsx'}, writetable(T, file{1}); U = readtable(file{1}); assert(isequal(U.name, T.name) && isequaln(U.value, T.value)), end
writematrix([pi 2; 3 4], 'm.txt', 'Delimiter', 'tab'); assert(norm(readmatrix('m.txt') - [pi 2; 3 4]) < 1e-14 && isequal(readmatrix('m.txt', 'Range', 'B1'), [2; 4]))
xlswrite('w.xlsx', {'y', 'c'}, 'data', 'B1'); xlswrite('w.xlsx', [1 2; 3 4], 'data', 'B2'); xlswrite('w.xlsx', 9, 'other'); [n, t, raw] = xlsread('w', 'data'); assert(isequal(n, [1 2; 3 4]) && isequal(t, {'y', 'c'}) && isequal(size(raw), [3 2]) && xlsread('w.xlsx', 2) == 9 && xlsread('w.xlsx', 1, 'C3') == 4)
writecell({'real gdp', 'x'; 1, 'a'}, 'c.csv'); assert(isequal(readcell('c.csv'), {'real gdp', 'x'; 1, 'a'})); T = readtable('c.csv'); assert(T.realGdp == 1 && strcmp(matlab.lang.makeValidName('1 a'), 'x1A'))
diary notes.txt; disp('kept'); diary off; disp('lost'); assert(strcmp(strtrim(fileread('notes.txt')), 'kept'))
T = table([2; 1], {'a'; 'b'}, 'VariableNames', {'x', 'n'}); T = sortrows(T, 'x'); T{2, 'x'} = 5; assert(isequal(T.x, [1; 5]) && isequal(T.n, {'b'; 'a'}))
