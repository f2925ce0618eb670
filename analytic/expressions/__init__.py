"""Users' formulas: their grammar, normal form, cost bounds, precise values and bands."""
