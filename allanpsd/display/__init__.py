"""Words, tables and formulas set for a person. Nothing here knows of a result."""
