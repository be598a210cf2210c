"""Bytes to text, text to expanded macros, and those to a frozen syntax tree."""
