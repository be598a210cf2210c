function [ys,params,check] = braces_steadystate(ys,exo,M_,options_)
% Parameters are read by name, and some of them hide functions.

beta = NaN; psi = NaN;
NumberOfParameters = M_.param_nbr;
for ii = 1:NumberOfParameters
  paramname = M_.param_names{ii};
  eval([ paramname ' = M_.params(' int2str(ii) ');']);
end
check = 0;

if isoctave
    options = optimset('Display','off','TolX',1e-14,'TolFun',1e-14);
elseif ~user_has_matlab_license('optimization_toolbox') || matlab_ver_less_than('8.1')
    options = optimset('Display','off');
else
    options = optimoptions('fsolve','Display','off');
    options.FunctionTolerance = 1e-14;
end
n = 1/3; z = 0;
[k,fval,exitflag] = fsolve(@(k) alpha*(k/n)^(alpha-1)+1-delta-1/beta, 5, options);
if exitflag < 1 || ~isreal(k) || abs(fval) > 1e-8
    check = 1;
    return;
end
y = k^alpha*n^(1-alpha);
c = y-delta*k;
psi = (1-alpha)*y/(c*n^(1+phi));

params = NaN(NumberOfParameters,1);
for iter = 1:length(M_.params)
  eval([ 'params(' num2str(iter) ') = ' M_.param_names{iter} ';' ])
end
for ii = 1:M_.orig_endo_nbr
  varname = M_.endo_names{ii};
  eval(['ys(' int2str(ii) ') = ' varname ';']);
end
