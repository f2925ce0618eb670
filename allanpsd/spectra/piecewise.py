"""A spectrum of power-law segments."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from analytic.algebra.bands import Band, cut_off
from analytic.algebra.bounded import exact
from analytic.errors import InputError
from analytic.symbols import f as F
from numeric import checks
from numeric.checks import Array
from numeric.integrals import spectra
from numeric.integrals.model import Model
from numeric.inversion.fit import log_error

from .. import units
from ..display import words
from .base import Spectrum
from .origin import Origin

_WIDEST_INTERVAL = 100.0  # in ln S_y, which keeps its edges inside a float
_MOST_IN_CLOSED_FORM = 200
_SLOPE_DECIMALS = 13  # beyond them, a slope between two rows is rounding error


@dataclass(frozen=True, eq=False, repr=False)
class PiecewisePSD(Spectrum):
    """S_y = h[i] · f^alpha[i] between the `nodes`, ascending in frequency, and zero above `f_high`.

    Parameters
    ----------
    h, alpha
        The level, in 1/Hz at 1 Hz, and the exponent of each segment.
    nodes
        The frequencies in Hz between the segments, so one fewer than those.
    f_high
        The cut-off in Hz.
    spread, bounded
        Set by the fit of a table: what `interval` follows from, and the ranges of frequency in which the table only
        bounds the spectrum from above.
    method, source, drift, notes, unit, origin
        As in `Spectrum`; by keyword.

    Raises
    ------
    InputError
        If the lengths do not match, a level is not positive, or the nodes do not ascend.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Several power laws case".

    Examples
    --------
    >>> s = PiecewisePSD(h=[1e-26, 1e-24], alpha=[-1, 0], nodes=[0.01])
    >>> print(f"{s.deviation(1):.3e}")
    7.071e-13
    """

    saved_as: ClassVar[str] = "piecewise"

    h: Array
    alpha: Array
    nodes: Array
    f_high: float | None = None
    spread: Array | None = None
    bounded: tuple[tuple[float, float], ...] = field(default=(), kw_only=True)

    def _build(self) -> Model:
        self._set(f_high=checks.cutoff(self.f_high))
        self._set(**{name: checks.frozen(checks.real(getattr(self, name), name)) for name in ("h", "alpha", "nodes")})
        if self.spread is not None:
            spread = checks.finite(self.spread, "spread")
            if (
                spread.ndim != 2
                or len(spread) != 3
                or spread.shape[1] < 2
                or (np.diff(spread[0], prepend=0) <= 0).any()
            ):
                raise InputError("spread must be three rows, the first of two or more ascending frequencies")
            self._set(spread=checks.frozen(spread))
        ranges = checks.finite(self.bounded, "bounded")
        if ranges.size and (ranges.ndim != 2 or ranges.shape[1] != 2):
            raise InputError("bounded must be pairs of frequencies")
        self._set(bounded=tuple(map(tuple, ranges.tolist())))
        return spectra.from_segments(self.h, self.alpha, self.nodes, self.f_high)

    @property
    def has_interval(self) -> bool:
        return self.spread is not None

    def _edges(self, f: Array, sigmas: float) -> tuple[Array, Array]:
        if self.spread is None:
            return super()._edges(f, sigmas)
        factor = np.exp(np.minimum(sigmas * log_error(self.spread, f), _WIDEST_INTERVAL))
        nearest = np.clip(f, *self.band) if self.band else f  # a band that is open where the data end stays open
        is_open = np.any([(nearest >= low) & (nearest <= high * (1 + 1e-9)) for low, high in self.bounded], axis=0)
        return np.where(is_open, 0, self._model(f) / factor)[()], self._model(f) * factor

    def _origin_of_source(self) -> Origin:
        """Segments know no more than the rows that they come with."""
        return Origin() if self.source is None else Origin.of_rows(None, self.source)

    def _times(self, factor: float) -> dict[str, Any]:
        return {"h": factor * self.h}

    def _closed_form(self) -> sp.Expr:
        if self.h.size > _MOST_IN_CLOSED_FORM:
            raise InputError(
                f"a closed form is limited to {_MOST_IN_CLOSED_FORM} segments; use the spectrum's deviation method"
            )
        edges = [sp.S.Zero, *map(exact, self.nodes), sp.oo]
        segments = zip(self.h, self.alpha, edges, edges[1:], strict=False)
        return cut_off(
            sp.Add(
                *(
                    Band(exact(h) * F ** exact(round(alpha, _SLOPE_DECIMALS)), *ends).expr()
                    for h, alpha, *ends in segments
                )
            ),
            self.f_high,
        )

    def _span(self) -> tuple[float, float]:
        if self.source or not self.nodes.size:
            return super()._span()
        high = min(self.nodes[-1] * 100, self.f_high or np.inf)
        return min(self.nodes[0], high) / 100, high

    def _describe(self) -> tuple[str, words.Rows]:
        edges = np.minimum([0, *self.nodes, np.inf], self.f_high or np.inf)
        rows = [
            [f"{low:.4g}", f"{high:.4g}", f"{h:.4e}", f"{alpha:+z.3f}"]
            for low, high, h, alpha in zip(edges, edges[1:], self.h, self.alpha, strict=False)
            if low < high
        ]
        count = f"{len(rows)} segments" if len(rows) > 1 else "1 segment"
        headline = f"S_y = h f^α in {units.of_density('sy', self.unit)}, on {count}"
        return headline, words.shortened([["from (Hz)", "to (Hz)", "h", "α"], *rows])
