"""Occasionally binding constraints: the piecewise-linear solution, its filters and its output."""
