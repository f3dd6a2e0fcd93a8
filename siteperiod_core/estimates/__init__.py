"""The simplified formulas: a file for each, and one table of methods."""
