"""An interpreter for the MATLAB inside and beside model files."""
