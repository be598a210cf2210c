"""Compare our results with Dynare's."""
