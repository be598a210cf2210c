"""Dynare's own MATLAB functions, as model files call them, in their old and new signatures."""
