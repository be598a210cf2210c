"""Data, mode and results files."""
