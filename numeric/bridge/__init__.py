"""SymPy → arrays: lambdified formulas, their rounding errors, J∞ and Z, and curves of a variance."""
