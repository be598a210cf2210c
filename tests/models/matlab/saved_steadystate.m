function [ys,params,check]=saved_steadystate(ys,exo,M_,options_)
global p
p = cell2struct(num2cell(M_.params), cellstr(M_.param_names), 1);
params = M_.params;
[x,rc] = csolve('growth_residuals',[10;0.4],[],1e-12,500,1);
check = rc;
s.k = x(1); s.n = x(2); s.z = 0;
[~, s.y, s.c] = growth_residuals(x, 1);
names = fieldnames(s);
for j = 1:numel(names)
    ys(strmatch(names{j},M_.endo_names,'exact')) = s.(names{j});
end
