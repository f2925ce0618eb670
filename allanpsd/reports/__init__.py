"""Results set for a person: formulas, tables, words and figures."""
