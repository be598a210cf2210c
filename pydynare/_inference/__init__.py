"""Priors, filters, mode search and samplers, on arrays. They print nothing and know no Dynare option."""
