"""Optimal policy: commitment, discretion and optimal simple rules."""
