"""Models on arrays: the variance, the spectrum and the drift for any values of their unknowns.

An amplitude's unknown is the power of it that the variance is linear in, or starts with, and may be zero.
That of any other positive parameter is its logarithm, and that of a signed one is itself.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from functools import cache
from typing import NamedTuple, Self

import numpy as np
import sympy as sp

from analytic.algebra.bands import split_spectrum
from analytic.derivation.stated import StatedVariance
from analytic.isolation import isolated
from analytic.noise.models import CORRELATION_TIME, MARKOV, MODELS, NoiseTerm, density_of_term, variance_of_term
from analytic.pairs.octaves import octave_sum
from analytic.paper.kinds import kernel_of
from analytic.pickling import pickled_by_name
from analytic.symbols import F_HIGH, f as F, tau as TAU

from ..bridge.on_arrays import FormulaFunction, plain_function
from ..checks import Array
from ..integrals.pieces import ArrayFunction
from ..integrals.spectra import from_segments
from ..measurement import Measurement

_DENSITY_PER_DECADE = 8


@pickled_by_name
class Parameter(NamedTuple):
    name: str
    power: int
    """Of the parameter in its unknown, if it is an amplitude; otherwise 0."""
    is_signed: bool = False
    is_usual: bool = True

    def value(self, unknown: Array) -> Array:
        if self.power:
            return np.maximum(unknown, 0) ** (1 / self.power)
        return unknown if self.is_signed else np.exp(np.clip(unknown, -600, 600))

    def unknown(self, value: float) -> float:
        if self.power:
            return value**self.power
        return value if self.is_signed else float(np.log(value))


class NoiseModel(ABC):
    parameters: Sequence[Parameter]

    @abstractmethod
    def variance(self, unknowns: Array) -> Array:
        """At the model's taus. Several sets of unknowns, as rows, give rows."""

    @abstractmethod
    def density(self, unknowns: Array) -> ArrayFunction:
        """S_y, as closely as weights need it."""

    @abstractmethod
    def drift(self, unknowns: Array) -> float:
        """The rate of the linear drift."""

    def power_of_seconds(self, index: int, unknowns: Array) -> float:
        """In the unit of a parameter that is no amplitude: 1 for a time, −1 for a frequency."""
        return 1.0


def _passes_for_white_fm(term: NoiseTerm, measurement: Measurement) -> bool:
    """Phase noise does, between readings that have gaps. It then gives way where either would fit."""
    return measurement.has_gaps and term.alpha is not None and term.alpha > 0


class PowerLawModel(NoiseModel):
    """A built-in model. With `tau0`, each term's variance is the exact one of a sampled record."""

    def __init__(self, terms: Sequence[NoiseTerm], tau: Array, measurement: Measurement, f_high: float) -> None:
        self.terms, self.f_high = terms, f_high
        self.parameters = [
            Parameter(term.name, term.power, is_usual=term.is_usual and not _passes_for_white_fm(term, measurement))
            for term in terms
        ]
        self.factors = [float(plain_function(term.factor, F_HIGH)(f_high)) for term in terms]
        self.basis = np.array([self._unit_variance(index, tau, measurement) for index in range(len(terms))])

    def _unit_variance(self, index: int, tau: Array, measurement: Measurement) -> Array:
        term = self.terms[index]
        if term.alpha is None or measurement.tau0 is None:
            closed = plain_function(variance_of_term(term, measurement.kernel), term.symbol, TAU, F_HIGH)
            return np.broadcast_to(closed(1.0, tau, self.f_high), tau.shape)
        spectrum = from_segments([self.factors[index]], [term.alpha], [], self.f_high if term.alpha > 0 else None)
        return spectrum.deviation(tau, measurement.kind, measurement.window) ** 2

    def without_drift(self) -> Self:
        """A drift is the last term."""
        noise = copy(self)
        noise.terms, noise.parameters = self.terms[:-1], self.parameters[:-1]
        noise.factors, noise.basis = self.factors[:-1], self.basis[:-1]
        return noise

    def variance(self, unknowns: Array) -> Array:
        return unknowns @ self.basis

    def density(self, unknowns: Array) -> ArrayFunction:
        def density(f: Array) -> Array:
            total = np.zeros(f.shape)
            for term, level in zip(self.terms, unknowns * self.factors, strict=True):
                if level and term.alpha is not None:
                    total += level * f ** float(term.alpha) * (f <= self.f_high if term.alpha > 0 else 1)
            return total

        return density

    def drift(self, unknowns: Array) -> float:
        return float(np.sqrt(sum(x for term, x in zip(self.terms, unknowns, strict=True) if term.alpha is None)))


@cache
@isolated
def markov_shape(kind: str) -> ArrayFunction:
    """The variance of a Gauss–Markov bias of unit size, as a function of τ/T."""
    closed = variance_of_term(MARKOV, kernel_of(kind)).xreplace({MARKOV.symbol: 1, CORRELATION_TIME.symbol: 1})
    function = FormulaFunction([closed], TAU)
    return lambda ratio: function(np.clip(ratio, 1e-30, 1e30), tolerance=1e-10)[0]


class MarkovModel(NoiseModel):
    """White noise, a Gauss–Markov bias and a random walk. Its unknowns are N², sigma², ln T and K²."""

    def __init__(self, tau: Array, measurement: Measurement, f_high: float) -> None:
        self.terms = white, _, _, walk = MODELS["markov"]
        self.parameters = [Parameter(term.name, term.power) for term in self.terms]
        self._tau, self._shape = tau, markov_shape(measurement.kind)
        self._laws = PowerLawModel([white, walk], tau, measurement, f_high)
        self._bias = plain_function(density_of_term(MARKOV), F, MARKOV.symbol, CORRELATION_TIME.symbol)

    def variance(self, unknowns: Array) -> Array:
        time = self.parameters[2].value(unknowns[..., [2]])
        return self._laws.variance(unknowns[..., [0, 3]]) + unknowns[..., [1]] * self._shape(self._tau / time)

    def density(self, unknowns: Array) -> ArrayFunction:
        laws, time = self._laws.density(unknowns[[0, 3]]), np.clip(self.parameters[2].value(unknowns[2]), 1e-60, 1e60)
        return lambda f: laws(f) + unknowns[1] * self._bias(f, 1.0, time)

    def drift(self, unknowns: Array) -> float:
        return 0.0


class FormulaModel(NoiseModel):
    """A user's formula. Its spectrum is the octave sum, beside any phase noise."""

    def __init__(self, d: StatedVariance, tau: Array) -> None:
        self.tau, symbols = tau, list(d.parameters.values())
        exact, summed, _ = d.explicit_parts
        bands = sp.Add(*(band.expr() for band in split_spectrum(exact)[0]))
        self._variance = FormulaFunction([d.kernel_variance], TAU, *symbols)
        self._summed = FormulaFunction([summed], TAU, *symbols)
        self._exact = None if bands == 0 else FormulaFunction([bands], F, *symbols)
        self._drift = None if d.drift == 0 else FormulaFunction([d.drift], *symbols)
        self._nodes, self._weights = (np.array(column, dtype=float) for column in octave_sum(d.kernel))
        self.parameters = [self._parameter(d.kernel_variance, symbol) for symbol in symbols]

    @staticmethod
    def _parameter(variance: sp.Expr, symbol: sp.Symbol) -> Parameter:
        if not symbol.is_positive:
            return Parameter(symbol.name, 0, is_signed=True)
        inside = [call for call in variance.atoms(sp.Function) if not isinstance(call, sp.Max)]
        divisors = [power for power in variance.atoms(sp.Pow) if power.base == symbol and not power.exp.is_positive]
        if divisors or any(call.has(symbol) for call in inside):
            return Parameter(symbol.name, 0)
        is_even = not variance.xreplace({symbol**2: sp.Dummy()}).has(symbol)
        return Parameter(symbol.name, 2 if is_even else 1)

    def values(self, unknowns: Array) -> list[Array]:
        """The value of each parameter, as a column."""
        return [parameter.value(unknowns[..., [index]]) for index, parameter in enumerate(self.parameters)]

    def variance(self, unknowns: Array) -> Array:
        return self.at(self.tau, unknowns)

    def at(self, tau: Array, unknowns: Array, quickly: bool = False) -> Array:
        """The variance at any taus. `quickly` gives NaN where floats do not suffice."""
        return self._variance(tau, *self.values(unknowns), tolerance=1e-3 if quickly else 1e-9, precise=not quickly)[0]

    def density(self, unknowns: Array) -> ArrayFunction:
        values = self.values(unknowns)
        low, high = 1e-4 / self.tau[-1], 1e3 / self.tau[0]
        grid = np.geomspace(low, high, int(_DENSITY_PER_DECADE * np.log10(high / low)))
        samples = self._summed(np.outer(self._nodes, 1 / grid), *values, tolerance=1e-4)[0]
        logs = np.log(np.maximum(np.nan_to_num(self._weights @ samples / grid), 1e-300))

        def density(f: Array) -> Array:
            summed = np.exp(np.interp(np.log(f), np.log(grid), logs))
            return summed if self._exact is None else summed + np.nan_to_num(self._exact(f, *values, precise=False)[0])

        return density

    def drift(self, unknowns: Array) -> float:
        return 0.0 if self._drift is None else float(np.nan_to_num(self._drift(*self.values(unknowns))[0, 0]))

    def power_of_seconds(self, index: int, unknowns: Array) -> float:
        powers = dimensions(self, unknowns)[index]
        return 0.0 if powers is None else powers[1]


_STEP = 1e-4


def dimensions(model: FormulaModel, fitted: Array) -> list[tuple[float, float] | None]:
    """The powers of the deviation's unit and of the second in each parameter's unit, or None if unsettled.

    Scaling every parameter as its unit demands must scale the variance by the square of the deviation's unit, and undo
    a scaling of τ.
    """
    parameters, tau = model.parameters, np.geomspace(0.13, 7.7, 40)
    # An exponent has no unit, but it sets that of its amplitude, so it keeps its value.
    in_exponent = [index for index, parameter in enumerate(parameters) if parameter.is_signed]
    values = 0.6 + 0.17 * np.arange(len(parameters))
    scaled = [index for index in range(len(parameters)) if index not in in_exponent]

    def log_variance(factors: Array, tau_factor: float = 1.0) -> Array:
        unknowns = np.array([p.unknown(value) for p, value in zip(parameters, values * factors, strict=True)])
        unknowns[in_exponent] = fitted[in_exponent]
        return np.log(np.abs(model.at(tau * tau_factor, unknowns)) + 1e-300)

    ones, grown = np.ones(len(parameters)), np.exp(_STEP * np.eye(len(parameters)))
    slopes = np.array([log_variance(grown[index]) - log_variance(1 / grown[index]) for index in scaled]).T / (2 * _STEP)
    mu = (log_variance(ones, np.exp(_STEP)) - log_variance(ones, np.exp(-_STEP))) / (2 * _STEP)
    result: list[tuple[float, float] | None] = [(0.0, 0.0)] * len(parameters)
    wanted = np.column_stack([np.full(tau.size, 2), -mu])
    if scaled and np.isfinite(slopes).all() and np.isfinite(mu).all():
        powers, _, rank, _ = np.linalg.lstsq(slopes, wanted, rcond=1e-7)
        is_settled = rank == len(scaled) and np.allclose(slopes @ powers, wanted, atol=1e-4)
        for index, (of_unit, of_seconds) in zip(scaled, powers.round(3), strict=True):
            result[index] = (float(of_unit), float(of_seconds)) if is_settled else None
    return result
