"""The coefficients hα of the power laws in a PSD, as clock papers tabulate them."""

import sympy as sp

from ..algebra.bands import split_spectrum
from ..algebra.terms import expand_terms
from ..paper.closed_forms import ClosedForm
from ..symbols import f


def power_laws_in(psd: sp.Expr, f_high: sp.Expr | None) -> dict[sp.Expr, sp.Expr]:
    """{α: hα} in descending α, and then any α that holds a parameter."""
    held = {cases: sp.Dummy() for cases in psd.atoms(sp.Piecewise, ClosedForm) if not cases.has(f)}
    restored = {name: cases for cases, name in held.items()}
    bands, _ = split_spectrum(psd.xreplace(held))
    from_zero = sp.Add(*(band.density for band in bands if band.low == 0 and band.high in (sp.oo, f_high)))
    terms = expand_terms(from_zero, f)
    levels = {shape.power: level for shape, level in terms.items() if shape.is_power_law and not shape.logs}
    numbers = sorted((alpha for alpha in levels if alpha.is_number), reverse=True)
    in_order = [*numbers, *(alpha for alpha in levels if not alpha.is_number)]
    return {alpha: levels[alpha].xreplace(restored) for alpha in in_order}
