"""The values of the contour integral of `analytic.pairs.contour`.

Along a vertical line the trapezoid rule converges geometrically. Far from a corner the integral is the small remainder
of large terms, so there the line moves aside, and the residues of the poles that it has passed are added.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from analytic.algebra import mellin_rows
from analytic.errors import InputError
from analytic.paper.kernels import Kernel

from ..checks import Array
from .complex_slopes import REACH, Complex, row_function, weight_function, zeros_of_J
from .residues import LEFT, RIGHT, Pole, Residue, residues, sum_by_power

_LOST_DIGITS = 36  # ln of the factor by which the terms of the trapezoid rule, and its error, must fall
_HEIGHTS = 50, 100, 200, 400  # of the imaginary part; beyond the last, Γ and the sine leave the range of a float
_BLUNTEST = 0.04  # the least |a|, which is the distance between the poles
_WINDOW = 2  # the range of Re μ in which there is one line
_RIPPLE_HEIGHT = 20  # the zeros of J∞ below it decide on the line
_EDGE = 1e-9


class Law(NamedTuple):
    """level · τ^p · lnᵏτ."""

    level: float
    p: float
    logs: int

    def transform(self, mu: Complex) -> Complex:
        """A function whose residue, times τ^μ, is the law."""
        return self.level * math.factorial(self.logs) / (mu - self.p) ** (self.logs + 1)


class Bent(NamedTuple):
    """level · (τ/T)^p · lnᵏτ · g((τ/T)^a), with the shape g of a row."""

    level: float
    p: float
    logs: int
    row: str
    log_T: float
    a: float
    b: float

    def transform(self, mu: Complex, step: float = 0.004) -> Complex:
        """T^μ M(μ). A logarithm needs derivatives in p, which Cauchy's formula gives on a circle of this size."""
        if not self.logs:
            return self.level * row_function(self.row)((self.p - mu) / self.a, complex(self.b)) / abs(self.a)
        shifts = step * np.exp(2j * np.pi * np.arange(24) / 24)
        around = self._replace(logs=0).transform(mu[..., None] - shifts) * np.exp(shifts * self.log_T)
        return math.factorial(self.logs) * (around / shifts**self.logs).mean(axis=-1)

    def poles(self, low: float, high: float) -> list[Pole]:
        """Those between two slopes, each on the side of its series."""
        _, first_near, first_far = mellin_rows.ROWS[self.row]
        series = [(float(first_near), 1)]
        if first_far is not None:
            series.append((-self.b if first_far.free_symbols else -float(first_far), -1))
        poles = []
        for first, direction in series:
            start, step = self.p + self.a * first, self.a * direction
            if (start <= low) if step > 0 else (start >= high):
                raise InputError("it tends to a power law that has no spectrum")
            places = np.arange(start, high if step > 0 else low, step)
            poles += [Pole(complex(place), RIGHT if step > 0 else LEFT) for place in places]
        return poles


class _Line(NamedTuple):
    """The trapezoid rule along Re μ = c, at the imaginary parts (n + ½) · step."""

    c: float
    step: float
    weights: Complex

    def at(self, L: Array) -> Array:
        turn = np.exp(-1j * self.step * L)
        total = np.polynomial.polynomial.polyval(turn, self.weights) * np.exp(-0.5j * self.step * L)
        return total.real * np.exp(-self.c * L)


def _gaps(places: Array, low: float, high: float) -> tuple[Array, Array]:
    """The middle and the half-width of each gap that the places leave between two slopes."""
    edges = np.union1d(places[(places > low) & (places < high)], [low, high])
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2


class _Integral:
    """f·S_y of one bent term."""

    def __init__(self, term: Bent, kernel: Kernel, line: float) -> None:
        self._term, self._weight, (low, high) = term, weight_function(kernel), kernel.mu_range
        self._top = self._height(high + REACH - 1)
        height = next(height for height in _HEIGHTS if height >= self._top)
        poles = [
            pole._replace(side=LEFT if place <= low + _EDGE else RIGHT if place >= high - _EDGE else pole.side)
            for pole in term.poles(low - REACH, high + REACH)
            for place in [pole.place.real]
        ]
        zeros = [zero for zero in zeros_of_J(kernel, height) if zero.imag <= self._top]
        poles += [Pole(zero, LEFT if zero.real < line else RIGHT) for zero in zeros]
        self.residues = residues(self._integrand, poles, term.log_T)
        places = np.array([pole.place.real for pole in poles])
        self._lines = [self._line(places, start) for start in range(low - REACH + 1, high + REACH - 2, _WINDOW)]

    def _integrand(self, mu: Complex) -> Complex:
        return self._term.transform(mu) * self._weight(mu)

    def _height(self, c: float) -> float:
        """The imaginary part beyond which the integrand is negligible. It falls most slowly on the last line."""
        heights = np.geomspace(0.3 * min(1, abs(self._term.a)), _HEIGHTS[-1], 100)
        sizes = np.abs(self._integrand(c + 1j * heights))
        is_negligible = sizes <= math.exp(-_LOST_DIGITS) * np.maximum.accumulate(sizes)
        if not is_negligible.any():
            raise InputError("it has a bend that is too sharp")
        return float(heights[np.argmax(is_negligible)])

    def _line(self, places: Array, start: int) -> _Line:
        middles, widths = _gaps(places, start, start + _WINDOW)
        c, distance = middles[np.argmax(widths)], widths.max()
        step = 2 * np.pi * distance / _LOST_DIGITS
        heights = np.arange(step / 2, self._top, step)
        return _Line(float(c), step, self._integrand(c + 1j * heights) * step / np.pi)

    def parts(self, log_f: Array, is_far: bool) -> Iterator[tuple[complex, Array]]:
        """The integral along the line with the smallest terms, or the last line; and each residue, by its power."""
        L, places = log_f + self._term.log_T, np.array([line.c for line in self._lines])
        sizes = np.log([np.abs(line.weights).sum() for line in self._lines])
        chosen = np.where(L > 0, places.size - 1, 0) if is_far else np.argmin(sizes - np.outer(L, places), axis=1)
        along = np.zeros(L.shape)
        for index in np.unique(chosen):
            along[chosen == index] = self._lines[index].at(L[chosen == index])
        yield complex(np.inf), along
        for residue in self.residues:
            is_passed = residue.side * (residue.place.real - places[chosen]) > 0
            if is_passed.any():
                values = np.zeros(L.shape)
                values[is_passed] = residue.side * residue.at(log_f[is_passed]).real
                yield residue.place, values


def _as_laws(term: Bent) -> list[Law]:
    """A binomial to a whole power is a polynomial."""
    n = round(-term.b)
    powers = [term.p + term.a * k for k in range(n + 1)]
    return [Law(term.level * math.comb(n, k) * math.exp(-p * term.log_T), p, term.logs) for k, p in enumerate(powers)]


def _is_polynomial(term: Bent) -> bool:
    return (
        mellin_rows.ROWS[term.row].first_far == mellin_rows.b and term.b < _EDGE and abs(term.b - round(term.b)) < _EDGE
    )


class Contour:
    """The spectrum of some power laws and bent terms, as a function of f. Raises `InputError` if they have none."""

    def __init__(self, laws: Sequence[Law], bent: Sequence[Bent], kernel: Kernel, line: float | None = None) -> None:
        if not np.isfinite([x for term in (*laws, *bent) for x in term if not isinstance(x, str)]).all():
            raise InputError("a term has no value")
        if any(abs(term.a) < _BLUNTEST for term in bent):
            raise InputError("it has a bend that is too slow")
        self._kernel, (low, high) = kernel, kernel.mu_range
        self._laws = [*laws, *(law for term in bent if _is_polynomial(term) for law in _as_laws(term))]
        self._bent = [term for term in bent if term.level and not _is_polynomial(term)]
        with np.errstate(all="ignore"):  # the height of a line is sought up to where Γ underflows
            short, long = self._end_slopes()
            if short <= low + _EDGE or long >= high - _EDGE:
                raise InputError("it tends to a power law that has no spectrum")
            self.line = self._best_line(short, long) if line is None else line
            self._integrals = [_Integral(term, kernel, self.line) for term in self._bent]
        inside = [law for law in self._laws if low + _EDGE < law.p < high - _EDGE]
        self._of_laws = [residue for law in inside for residue in self._residues_of(law, is_inverted=True)]

    @property
    def corners(self) -> Array:
        """The T of each bend, in seconds."""
        return np.unique(np.exp([term.log_T for term in self._bent]))

    def _residues_of(self, law: Law, is_inverted: bool) -> list[Residue]:
        weight = weight_function(self._kernel) if is_inverted else np.ones_like
        return residues(lambda mu: law.transform(mu) * weight(mu), [Pole(complex(law.p), LEFT)], 0.0)

    def _end_slopes(self) -> tuple[float, float]:
        """The μ of the variance as τ → 0 and as τ → ∞. Each residue of M τ^μ is a term of one of its series."""
        low, high = self._kernel.mu_range
        log_inverse_tau = np.array([0.37, -1.9])  # two places, which tell a polynomial in ln τ from zero
        of_laws = [(r.place, r.at(log_inverse_tau).real) for law in self._laws for r in self._residues_of(law, False)]
        of_bends = [
            residue
            for term in self._bent
            for residue in residues(term.transform, term.poles(low - REACH, high + REACH), term.log_T)
        ]

        def powers(side: int) -> list[float]:
            parts = [(r.place, side * r.at(log_inverse_tau).real) for r in of_bends if r.side == side]
            return [power.real for power, total in sum_by_power([*of_laws, *parts]).items() if total.any()]

        return min(powers(RIGHT), default=np.inf), max(powers(LEFT), default=-np.inf)

    def _best_line(self, short: float, long: float) -> float:
        """The one that is farthest from every pole, among those that hide as many ripples as can be hidden.

        A zero of J∞ on the right of the line leaves a ripple at high f, and one on its left at low f.
        """
        low, high = self._kernel.mu_range
        zeros = zeros_of_J(self._kernel, _HEIGHTS[0])
        ripples = np.round(zeros.real[(zeros.imag > 0) & (zeros.imag < _RIPPLE_HEIGHT)], 9)
        poles = [pole.place.real for term in self._bent for pole in term.poles(low - REACH, high + REACH)]
        middles, widths = _gaps(np.append(ripples, poles), low, high)
        on_right = ripples > middles[:, None]
        exposed = np.where(on_right, ripples < short - _EDGE, ripples > long + _EDGE).sum(axis=1)
        best = np.lexsort((np.abs(middles), -np.round(widths, 6), exposed))[0]
        return round(float(middles[best]), 1 - math.floor(math.log10(widths[best])))

    def _by_power(self, f: Array, is_far: bool) -> dict[complex, Array]:
        log_f = np.log(f)
        parts = [part for integral in self._integrals for part in integral.parts(log_f, is_far)]
        along = sum((values for power, values in parts if power == np.inf), np.zeros(f.shape))
        of_laws = [(residue.place, residue.at(log_f).real) for residue in self._of_laws]
        return {complex(np.inf): along} | sum_by_power([*of_laws, *(part for part in parts if part[0] != np.inf)])

    def __call__(self, f: Array) -> Array:
        return (sum(self._by_power(f.ravel(), is_far=False).values()) / f.ravel()).reshape(f.shape)

    def without_ripple(self, f: Array) -> Array:
        """For frequencies far beyond every corner."""
        smooth = (values for power, values in self._by_power(f, is_far=True).items() if not power.imag)
        return sum(smooth) / f

    def ripple(self, f: Array) -> Array:
        """The amplitude by which the spectra of two lines in the kernel's range can differ."""
        low, high = self._kernel.mu_range
        in_range = [r for integral in self._integrals for r in integral.residues if low < r.place.real < high]
        places = {r.place for r in in_range if r.place.imag}
        waves = (sum(r.at(np.log(f)) for r in in_range if r.place == place) for place in places)
        return sum(map(np.abs, waves), np.zeros(f.shape)) / f
