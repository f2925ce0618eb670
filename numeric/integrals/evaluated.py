"""SymPy integrals over a spectrum, which get their value from this package's quadrature."""

import pickle
from collections import defaultdict
from functools import lru_cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from analytic.algebra import bounded
from analytic.algebra.bands import Band
from analytic.algebra.printing import real_or_nan
from analytic.isolation import isolated
from analytic.pairs.unevaluated import ForwardIntegral
from analytic.pickling import pickled_by_name

from .. import checks
from ..checks import Array
from ..underflow import ignoring_underflow
from .spectra import from_signed_formula
from .timing import weighted_power

_model = lru_cache(maxsize=16)(from_signed_formula)


def _symbols(integral: ForwardIntegral) -> list[sp.Symbol]:
    return sorted(integral.free_symbols, key=sp.default_sort_key)


@ignoring_underflow
def values_at(integral: ForwardIntegral, points: list[dict[sp.Symbol, sp.Expr]]) -> Array:
    """The integral at each point. The points that share a spectrum are integrated together."""
    by_spectrum, in_symbols = defaultdict(list), integral.band.expr()
    for place, point in enumerate(points):
        values = {symbol: point[symbol] for symbol in in_symbols.free_symbols & point.keys()}
        by_spectrum[bounded.replace(in_symbols, values)].append(place)
    found = np.zeros(len(points))
    for psd, places in by_spectrum.items():
        tau = checks.positive([float(integral.time.xreplace(points[place])) for place in places], "tau")
        if psd != 0:
            found[places] = _model(psd).variance(tau, integral.kernel)
    return found


@isolated
def on_arrays(integral: ForwardIntegral, *values: ArrayLike) -> Array:
    """What the code of ``lambdify`` calls, with a value for each symbol in the order of their names."""
    arrays = np.broadcast_arrays(*(real_or_nan(np.asarray(value, dtype=complex)) for value in values))
    shape = arrays[0].shape if arrays else ()
    columns = dict(zip(_symbols(integral), arrays, strict=True))
    points = [{s: bounded.exact(float(column[at])) for s, column in columns.items()} for at in np.ndindex(shape)]
    return values_at(integral, points).reshape(shape)[()]


@pickled_by_name
class IntegralOnArrays(ForwardIntegral):
    """A forward integral that is evaluated by this package's quadrature, since SciPy's and mpmath's can be far off."""

    @isolated
    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.function == 0:
            return sp.S.Zero
        if self.free_symbols:
            return None
        exact = self.xreplace({number: sp.Rational(str(number)) for number in self.atoms(sp.Float)})
        return sp.Float(values_at(exact, [{}])[0], min(15, mp.libmp.prec_to_dps(prec)))

    def _pythoncode(self, printer: Any) -> Any:
        """The code of ``lambdify`` holds the integral itself. Any other code would lack the quadrature."""
        if not printer._settings.get("allow_unknown_functions"):
            return printer._print_not_supported(self)
        call, load = map(printer._module_format, (f"{__name__}.on_arrays", "pickle.loads"))
        return f"{call}({', '.join([f'{load}({pickle.dumps(self)!r})', *map(printer._print, _symbols(self))])})"

    _numpycode = _mpmathcode = _lambdacode = _pythoncode


@lru_cache(maxsize=16)
@ignoring_underflow
def _total_power(psd: sp.Expr) -> float:
    return weighted_power(_model(psd), np.ones_like, 0, 1.0, "a moment of the spectrum")


@pickled_by_name
class Moment(sp.Integral):
    """A plain integral over frequency, as the ends of a variance hold it. SymPy's quadrature would miss its corners."""

    @isolated
    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        return sp.Float(
            _total_power(Band(self.function, *self.limits[0][1:]).expr()), min(15, mp.libmp.prec_to_dps(prec))
        )
