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
from analytic.algebra.own_functions import OwnExpression
from analytic.isolation import isolated
from analytic.pairs.unevaluated import ForwardIntegral
from analytic.pickling import pickled_by_name

from .. import checks
from ..bridge.special import real_array
from ..checks import Array
from ..underflow import ignoring_underflow
from .spectra import from_signed_formula
from .timing import weighted_power

_FLOAT_BITS = 53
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
    arrays = np.broadcast_arrays(*map(real_array, values))
    columns = dict(zip(_symbols(integral), arrays, strict=True))
    found = np.full(arrays[0].shape if arrays else (), np.nan)
    has_numbers = np.all([np.isfinite(array) for array in arrays], axis=0)
    places = (place for place in np.ndindex(found.shape) if has_numbers[place])
    points = [{symbol: bounded.exact(column[place]) for symbol, column in columns.items()} for place in places]
    found[has_numbers] = values_at(integral, points)
    return found[()]


@pickled_by_name
class IntegralOnArrays(ForwardIntegral):
    """A forward integral that is evaluated by this package's quadrature, since SciPy's and mpmath's can be far off."""

    most_bits = _FLOAT_BITS

    @property
    def has_value(self) -> bool:
        return self.function == 0 or not self.free_symbols

    @isolated
    def value_in_mpmath(self) -> mp.mpf:
        if self.function == 0:
            return mp.mpf(0)
        exact = bounded.with_exact_floats(self)
        return mp.mpf(values_at(exact, [{}])[0])

    def for_lambdify(self, printer: Any) -> str:
        """The code holds the integral itself, as a pickle."""
        call, load = map(printer._module_format, (f"{__name__}.on_arrays", "pickle.loads"))
        return f"{call}({', '.join([f'{load}({pickle.dumps(self)!r})', *map(printer._print, _symbols(self))])})"


@lru_cache(maxsize=16)
@ignoring_underflow
def _total_power(psd: sp.Expr) -> float:
    return weighted_power(_model(psd), np.ones_like, 0, 1.0, "a moment of the spectrum")


@pickled_by_name
class Moment(OwnExpression, sp.Integral):
    """A plain integral over frequency, as the ends of a variance hold it. SymPy's quadrature would miss its corners."""

    most_bits = _FLOAT_BITS

    def written_out(self) -> sp.Expr:
        return sp.Integral(*self.args)

    @isolated
    def value_in_mpmath(self) -> mp.mpf:
        return mp.mpf(_total_power(Band(self.function, *self.limits[0][1:]).expr()))
