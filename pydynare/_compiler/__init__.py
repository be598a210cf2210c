"""Syntax tree to symbolic model, derivatives and numeric functions."""
