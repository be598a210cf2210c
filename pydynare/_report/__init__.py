"""What a run shows: text, tables and figures."""
