% Whitespace in brackets
a = [1 -2]; b = [1 - 2]; c = [1 -  2]; d = [1-2]; e = [1, -2]; f = [1 , 2 ; 3 , 4];
x = 3; a = [x -1]; b = [x - 1]; c = [x -x +x]; d = [x (1)]; e = [x(1) (2)]; f = [x - ...
  1];
x = [1 2]; a = [x' x']; b = [x ' x']; c = [x', x']; d = [x.' x.']; e = x''; f = [x]';
a = [1 2 ...
  3 4]; b = [1 2
  3 4]; c = [1 2;
  3 4;
  ];
a = [1 2 % first row
  % nothing here
  3 4];
a = [~1 ~0]; b = [1 ~= 2]; c = [1 ~ 0]; d = [1 == 1 2 > 3]; e = [1 & 0 1 | 0];
a = [1 .5 -.5 1e3 1E-2 1.e1 2.]; b = [1, 2, ]; c = [ ]; d = [;]; e = [1.5e+2 -1d2];
a = {1, 'two'; [3 4], {5}}; b = {}; c = {[]}; d = {'a' 'b' ; 'c' 'd'};
f = {@(x) x + 1, @(x) x * 2}; a = f{1}(3); b = [f{2}(1) f{2}(2)];
a = [1 + 2, 3 *4, 5/ 5 2 ^2]; b = [(1 -2) (3 + 4)]; c = [abs(-1 -2) -3];
s.a = 1; s.b = [2 3]; x = [s.a s.b];
s.b = [2 3]; x = [s.b' s.b']; y = [s.b(1) -s.b(2)];
a = 'it''s'; b = ['a' 'b''']; c = ''; d = '% not a comment'; e = '...'; f = 'a // b';
x = [1 2; 3 4]; a = 2./x; b = 2.^x; c = 2.*x; d = 1.'; e = 2 .\ x;
% Precedence
a = -2^2; b = 2^-1; c = 2^3^2; d = -2^-2; e = 2^-1^2; f = (-2)^2; g = 2*-3; h = 2- -3;
a = 1:3 + 1; b = (1:3) + 1; c = 1:2:6 == [1 3 4]; d = -1:1; e = ~0 + 1; f = ~(0 + 1);
a = 1 | 0 & 0; b = (1 | 0) & 0; c = 1 || 0 && 0; d = 1 < 2 < 3; e = 3 > 2 > 1; f = 1 + 2 == 3;
x = [1 2; 3 4]; a = x'^2; b = x^2'; c = -x'; d = x'*x; e = x.^2'; f = 8/2/2; g = 8-2-2;
a = 3i; b = 2 + 3j; c = 1e2i; d = [1 +2i]; e = [1 + 2i]; f = (1 + 2i)'; g = (1 + 2i).';
% Ranges
a = 0:0.1:0.3; b = 5:-2:0; c = 1:0; d = 1:0:5; e = 0.5:3; f = 3:3; g = 'a':'e'; g = double(g);
a = numel(0:0.1:1); b = numel(0.1:0.1:0.7); c = numel(1:-0.1:0); d = []:3; e = numel(0:0.01:0.07);
% Control flow
if 0, a = 1; elseif [], a = 2; elseif [1 0], a = 3; elseif [1 2], a = 4; else, a = 5; end
if (1) a = 1; end, if 1 b = 2; end, if 0 c = 1; else c = 2; end
x = 2; if x == 1, a = 1; else if x == 2, a = 2; end, end
if 1 | undefined_name, a = 1; end, if 0 & undefined_name, b = 1; else, b = 2; end
a = 1 || undefined_name; b = 0 && undefined_name; c = 2 && 3;
s = 0; for k = 1:10, if k == 3, continue; end, if k == 6, break; end, s = s + k; end
s = []; for c = [1 2; 3 4], s = [s c * 2]; end
n = 0; for c = {1, 'a'; 2, 'b'}, n = n + 1; end
s = ''; for c = 'abc', s = [c s]; end
for (k = 1:3) a = k; end, for j = 3:-1:1 b = j; end
n = 0; for k = 1:3, k = 10; n = n + 1; end
n = 0; for k = 1:Inf, n = n + k; if n > 20, break; end, end
n = 0; for i = 1:3, for j = 1:3, if j > i, break; end, n = n + 1; end, end
k = 0; while true, k = k + 1; if k >= 5, break; end, end
k = 0; s = 0; while k < 6, k = k + 1; if mod(k, 2), continue; end, s = s + k; end
switch 2, case 1, a = 'one'; case {2, 3}, a = 'few'; otherwise, a = 'many'; end
switch 'b', case 'a', a = 1; case {'b', 'c'}, a = 2; end
switch 'zz'
  % no match
  case 'z'
    a = 1;
  otherwise
    a = 0;
  end
try, error('My:id', 'Value %d', 3); catch e, a = e.message; b = e.identifier; end, clear e
try, x = [1 2] * [3 4]; catch, x = 0; end
try
  try, error('inner'); catch e, rethrow(e); end
  catch f
  a = f.message;
  end, clear e f
try, a = 1; end, try, error('x'); end, b = 2;
try, error('Plain %s and %d', 'text', 4); catch e, a = e.message; b = e.identifier; end, clear e
try, error(struct('message', 'm', 'identifier', 'a:b')); catch e, a = e.identifier; end, clear e
error(''); assert(true); assert(1 == 1, 'never'); a = 1;
try, assert(false, 'Bad %d', 2); catch e, a = e.message; end, clear e
try, error('first'); catch, a = lasterr; end
a = 1;
  %{
  a = 2;
    %{
    a = 3;
    %}
  a = 4;
  %}
  b = 5;
a = 1; %{ an ordinary comment
  b = 2;
a = 1 + ... the rest is ignored
  2;
3 + 4; a = ans; a; b = ans;
a = 1; b = 2; ab = 3; clear a b
a = 1; b = 2; ab = 3; clear a*
a = 1; b = 2; clear('a'); c = exist('a', 'var'); d = exist('b', 'var'); e = exist('b');
a = 1; b = 2; c = 3; clearvars -except b
upper hello; a = ans; strcat a 'b c' d; b = ans;
x = 1; x += 2; y = x != 3; z = !y; # Octave's spellings
if 1, a = 1; endif, for k = 1:2, b = k; endfor
