"""A formula whose terms are held out of the reach of floats, but that SymPy's searches can still look into."""

from typing import Any

import sympy as sp


class HeldTerms:
    """``subs``, ``replace`` and ``rewrite`` work on the terms. A value for a symbol still goes in from the outside."""

    def open_terms(self) -> sp.Expr:
        raise NotImplementedError

    def held_again(self, terms: sp.Expr) -> sp.Expr:
        """What to return for terms that have changed."""
        return terms

    def _after(self, terms: sp.Expr, changed: sp.Expr) -> Any:
        return self if changed == terms else self.held_again(changed)

    def _substituted_in_terms(self, old: sp.Basic, new: sp.Basic) -> Any:
        terms = self.open_terms()
        return self._after(terms, terms.subs(old, new))

    def replace(self, query: Any, value: Any, map: bool = False, **options: Any) -> Any:
        is_symbol = isinstance(query, sp.Symbol) and not isinstance(query, sp.Wild)
        # SymPy's code printers replace each real part by their own, after ``lambdify`` has looked up the function.
        if is_symbol or str(getattr(value, "__module__", "")).startswith("sympy.printing"):
            return sp.Basic.replace(self, query, value, map, **options)
        terms = self.open_terms()
        changed, pairs = terms.replace(query, value, True, **options)
        return (self._after(terms, changed), pairs) if map else self._after(terms, changed)

    def rewrite(self, *rules: Any, **hints: Any) -> Any:
        if rules[-1:] == ("tractable",):  # which `limit` asks for, and which each class answers itself
            return sp.Basic.rewrite(self, *rules, **hints)
        terms = self.open_terms()
        return self._after(terms, terms.rewrite(*rules, **hints))
