"""Forecasts, with and without conditions, and the history from which they start."""
