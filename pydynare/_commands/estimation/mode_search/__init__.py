"""The parts of the search for the mode: methods, mode files, the report and the plots."""
