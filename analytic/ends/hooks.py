"""SymPy's ``limit`` and ``series``, answered from this package's own series.

SymPy's own answers are wrong or missing for hypergeometric functions, corners and integrals.
"""

import sympy as sp

from ..algebra.questions import is_zero
from .leading import as_expression, leading_term, series_at
from .truncated import NoSeries, Scale, TooShort

_BEYOND_SYMPY = sp.hyper, sp.meijerg, sp.uppergamma, sp.expint, sp.Ei, sp.erfi, sp.re, sp.Max, sp.Min, sp.Integral
_TRACTABLE_ORDER = 6
_EXTRA_ORDERS = 2, 10, 20  # beyond the order that is asked for, as terms cancel


def is_beyond_sympy(expr: sp.Expr) -> bool:
    return bool(expr.has(*_BEYOND_SYMPY))


def tractable(expr: sp.Expr, x: sp.Symbol | None) -> sp.Expr:
    """The form for Gruntz's algorithm as x → ∞, which is SymPy's last resort in a limit.

    A truncated series stands in. Its remainder has an unknown factor, which shows in any limit that depends on it.
    """
    if not is_beyond_sympy(expr) or x is None:
        return expr
    small = sp.Dummy(positive=True)
    try:
        series = nseries(expr.xreplace({x: 1 / small}), small, _TRACTABLE_ORDER, None, 1)
    except sp.PoleError:
        raise NotImplementedError(
            "this limit is not known; evaluate the expression close to the point instead"
        ) from None
    remainder = sp.Symbol("unknown", real=True) * small**_TRACTABLE_ORDER
    return (series.removeO() + remainder).xreplace({small: 1 / x})


def _from_above(expr: sp.Expr, x: sp.Symbol, cdir: int) -> tuple[sp.Expr, sp.Symbol, sp.Expr]:
    """The expression in a positive distance from x = 0, that distance, and the same in x."""
    distance, sign = sp.Dummy(positive=True), -1 if cdir == -1 else 1
    return expr.xreplace({x: sign * distance}), distance, sign * x


def as_leading_term(expr: sp.Expr, x: sp.Symbol, logx: sp.Expr | None, cdir: int) -> sp.Expr:
    near, distance, in_x = _from_above(expr, x, cdir)
    term = leading_term(near, distance, -1)
    if term is not None and not any(wave.has(distance) for wave in term.atoms(sp.sin, sp.cos)):
        return term.xreplace({distance: in_x}).as_leading_term(x, logx=logx, cdir=cdir)
    if term is not None:
        # Waves stay bounded, so only a leading term that dies away with them has a limit.
        bounds = term.replace(
            lambda e: isinstance(e, sp.sin | sp.cos) and e.has(distance), lambda _: sp.AccumBounds(-1, 1)
        )
        return bounds.xreplace({distance: in_x}).as_leading_term(x, logx=logx, cdir=cdir)
    if is_beyond_sympy(expr):
        raise sp.PoleError(f"no leading term is known as {x} → 0")
    return expr.as_leading_term(x, logx=logx, cdir=cdir)


def nseries(expr: sp.Expr, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int) -> sp.Expr:
    near, distance, in_x = _from_above(expr, x, cdir)
    for depth in _EXTRA_ORDERS:
        try:
            series = series_at(near, distance, -1, max(int(n), 0) + depth)
        except TooShort:
            continue
        except NoSeries:
            break
        lasting = [scale for scale in series.lowest if scale.growth >= 0]
        if any(scale.power != 0 or scale.growth > 0 for scale in lasting):
            break
        if all(series.orders.get(scale, sp.oo) >= n for scale in lasting):
            wanted = {t: c for t, c in series.terms.items() if t.scale in lasting and t.power < n and not is_zero(c)}
            if any(term.scale != Scale() for term in wanted):
                break
            total = as_expression(wanted, distance, -1).xreplace({distance: in_x})
            return (total if logx is None else total.xreplace({sp.log(x): logx})) + sp.Order(x**n, x)
    if is_beyond_sympy(expr):
        raise sp.PoleError(f"no series is known as {x} → 0; asymptotes gives the leading terms of a variance")
    return expr.nseries(x, n=n, logx=logx, cdir=cdir)
