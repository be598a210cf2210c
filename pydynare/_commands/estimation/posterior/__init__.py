"""Posterior sampling: the chains, where they run, and what is reported of their draws."""
