"""The ways from a deviation to a spectrum: one file for each, a table of them, and their comparison."""
