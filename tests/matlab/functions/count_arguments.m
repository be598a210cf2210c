function varargout = count_arguments(first, varargin)
for k = 1:max(nargout, 1)
    varargout{k} = [k, nargin, numel(varargin), nargout];
end
end
