"""Numerical methods on plain arrays. They print nothing and know no Dynare option."""
