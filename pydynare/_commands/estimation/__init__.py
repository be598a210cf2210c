"""Estimation: the declarations, the posterior that they define, and the commands that use it."""
