"""Dynare's commands: the only layer that joins the compiler, solvers, MATLAB and reports."""
