// Every part of the macro language. macro_tour.expected is Dynare's expansion, made by:
//   dynare-preprocessor macro_tour.mod onlymacro savemacro=macro_tour.expected
numbers @{[1/3, 1e15, 1e14, 123456789012345678, 1e-5, 0.0001, -0, 1/0, -1/0, log(0), .5, 5., 1E2, Inf, NaN]}
precedence @{[-2^2, 2^-1, 1+2*3, 7/2, 8/2/2, 1-2-3, 1<2 == true, 1 in 1:3, 1 || 0 && 0, !0 && 1]}
ranges @{1:2+3} @{1:2:7} @{6:-2.1:-1} @{0:0.1:0.3} @{3:1} @{[1:3]}
sets @{[1,1,2] | [2,3,3]} @{[1,1,2,3] & [3,2,1,1]} @{[1,1,2] - [2]} @{[1] | [2] & [3]} @{[1,2] | [2] + [3]}
products @{[1,2] * [3,4] * ["a"]} @{[(1,2)] * [(3,4)]} @{[1,2]^1} @{[1,2]^3}
equality @{[true == 1, "a" == 1, [1] == 1, 1 != "a", (1,2) == [1,2], [true] == [1], (1,"a") == (1,"a")]}
logic @{[1 && 2, 0 || 0, false && unknown, true || unknown, TRUE, 1 in (1,2), "b" in ["a"]]}
strings @{"a" + "}" + "\n//"} @{["a" < "b", "B" >= "a"]}
tuples @{[(), (1), (1,), (1,("a",true))]}
rounding @{[mod(-5,3), mod(5,-3), mod(5.5,2), round(2.5), round(-2.5), sign(-3), trunc(-1.5), ceil(-0.5), floor(-0.5)]}
analysis @{[exp(1), ln(2), log10(2), sin(1), cos(1), tan(1), acos(0.5), atan(2), sqrt(2), cbrt(-8)]}
special @{[erf(1), erfc(1), gamma(4.5), gamma(0), lgamma(-1.5), max(1,2), MIN(1,2)]}
normal @{[normpdf(1), normcdf(1), normpdf(1,2,3), normcdf(1,2,3)]}
sizes @{[isempty([]), isempty(""), length("abc"), length((1,2)), sum([]), sum(1:3)]}
types @{[isboolean(0), isboolean(true), isreal(1), isreal(true), isstring(""), istuple((1,2)), isarray((1,2))]}
casts @{[(bool) "true", (bool) "0", (bool) [1], (bool) -1.1, (real) true, (real) "1" + 2, (real) [5.5]]}
casts @{[(string) 2^2 + "x", (string) [1,"a"], (tuple) 1, (tuple) [1,2], (array) (1,2), (array) 5 + (array) 6]}
@#define v = [10, 20, \\ // continued
              30]
@#define s = "abc" // a comment
indexing @{v[2]} @{v[1,3]} @{v[2:3]} @{v[2:2]} @{v[3:2]} @{v[1:2,3]} @{s[2]} @{s[2:3]} @{s[[3,1]]}
comprehensions @{[i in 1:5 when mod(i,2) == 0]} @{[i^2 for i in 1:3]} @{i}
comprehensions @{[(j, i+1) for (i,j) in (1:2)^2 when i < j]} @{[(i,j) in [1,2]*[1,2] when i == j]}
@#define label(x, y) = x + "_" + (string) v[y] + s
@#define s = "late"
functions @{label("k", 1)} @{defined(label)} @{defined(nothing)}
@#define switch
  @# ifdef switch
defined @{switch} @{switch + 1} @{switch == 1}
  @# endif
@#IFNDEF switch
no
@#elseif v[1] > 10
no
@#elseif !defined(nothing)
second alternative
@#else
no
@#EndIf
@#for (country, sector) in ["US", "EA"] * (1:2) when country != "EA" || sector == 1
  @#for lag in 1:sector
y_@{country}_@{sector}(-@{lag})
  @#endfor
@#endfor
// @#define s = "not a directive" @{s}
% @#error "nor this"
/*
@#define s = "but this is"
*/ @{s} @ {s} @@{1 +
  2} text \\
@#echomacrovars(save) v s
