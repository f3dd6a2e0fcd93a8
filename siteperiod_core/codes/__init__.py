"""Site classes: a file for each seismic code, and one table of codes."""
