"""The numeric spectrum of joined power laws that were solved in symbols, and the rows that it is held against."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from analytic.joined.conditions import Conditions
from analytic.joined.joints import Mask
from analytic.joined.solution import JoinedPSD, solved
from analytic.notes import Code, Note
from analytic.pairs.families.phase_noise import TEXTBOOK_CYCLES
from numeric.checks import LONGEST_TIME, SHORTEST_TIME

from ..display import segments, words
from ..spectra.base import Spectrum, with_needed_cutoff
from ..spectra.origin import Origin
from ..spectra.piecewise import PiecewisePSD
from ..table import Table
from .registry import spectrum_of_table

_BEYOND_CORNERS = 100.0  # the ratio in τ of an end row to its corner
_MARGIN = 2.0  # the least such ratio


def _within_limits(solution: JoinedPSD) -> JoinedPSD:
    """Without the corners that lie beyond the τ that a table can have."""
    chain = solution.chain.between(SHORTEST_TIME * _MARGIN, LONGEST_TIME / _MARGIN)
    beyond = [corner for corner in solution.chain.corners if corner not in chain.corners]
    if not beyond:
        return solution
    places = words.listed([f"{corner.evalf(3):.3g}" for corner in beyond])
    note = Note(f"Left out the corner at τ = {places} s, which is beyond the limits of τ.", Code.METHOD)
    f_high = None if solution.f_high is sp.oo else solution.f_high
    return solved(Mask(chain, solution.limits, (*solution.notes, note)), solution.statistic, f_high, Conditions([]))


def _taus(solution: JoinedPSD) -> list[float]:
    """The corners, and a row on each end segment: at its limit, if it has one."""
    low, high = map(float, solution.limits)
    corners = [float(corner) for corner in solution.chain.corners if low < corner < high]
    inner = corners or [low or (high if high < np.inf else 1.0)]
    # Phase noise has its usual form only well above 1/f_high.
    first = max(inner[0] / _BEYOND_CORNERS, min(TEXTBOOK_CYCLES / float(solution.f_high), inner[0] / _MARGIN))
    last = high if high < np.inf else min(inner[-1] * _BEYOND_CORNERS, LONGEST_TIME)
    return [low or max(first, SHORTEST_TIME), *corners, last]


def _rows(solution: JoinedPSD, given_taus: Sequence[sp.Expr]) -> Table:
    """The deviation of the kernel, with any drift in it."""
    tau = np.sort(np.array(given_taus or _taus(solution), dtype=float))
    segment = np.searchsorted(np.array(solution.chain.corners, dtype=float), tau)
    B, mu = np.array(solution.laws, dtype=float)[segment].T
    return Table(tau, np.sqrt(B) * tau ** (mu / 2), kind=solution.statistic.kernel_kind)


def spectrum_of_segments(
    solution: JoinedPSD, name: str, given_taus: Sequence[sp.Expr], f_high: float | None, unit: str = ""
) -> Spectrum:
    """The segments themselves for the method "piecewise", or the "fit" of their corners. No parameter is left."""
    solution = _within_limits(solution)
    rows, has_drift = replace(_rows(solution, given_taus), unit=unit), solution.drift != 0
    if name == "fit":
        return spectrum_of_table(rows, name, f_high, has_drift).with_notes(solution.notes)
    origin = replace(Origin.of_rows(name, rows), has_drift=has_drift)
    h, alpha, nodes = (np.array(part, dtype=float) for part in (solution.h, solution.alpha, solution.nodes))
    spectrum = PiecewisePSD(
        h, alpha, nodes, **origin.keywords, drift=float(solution.drift), notes=segments.notes_of(solution)
    )
    return with_needed_cutoff(spectrum, f_high)
