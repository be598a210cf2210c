"""Run Dynare's .mod files without MATLAB."""
