"""The contour integral of a variance, held against quadrature and checked for its sign."""

import math
from typing import NamedTuple

import numpy as np
import sympy as sp

from analytic.algebra import bounded
from analytic.algebra.corners import SWITCHES
from analytic.algebra.questions import points, without_saturation
from analytic.algebra.terms import real_form, subtract
from analytic.derivation.stated import StatedVariance
from analytic.errors import InputError
from analytic.notes import Code, Note
from analytic.pairs.contour import ContourPSD, contour_psd
from analytic.pairs.families import phase_noise
from analytic.symbols import f as F, tau as TAU

from ..integrals.spectra import band_function
from ..inversion.contour_model import ContourModel, contour_model
from .outcome import Outcome
from .quadrature import TOLERANCE, of_phase_noise

_TRIALS = 5
_AROUND = 0.03, 1, 30  # times each corner of the variance
_NOTED_RIPPLE = 1e-3


class CheckedContour(NamedTuple):
    psd: ContourPSD
    notes: tuple[Note, ...]


def _confirmed(psd: ContourPSD, variance: sp.Expr) -> ContourModel:
    """For a formula with no parameter. `variance` is all of it but its drift and its phase noise."""
    found = contour_model(psd)
    tau = np.unique(np.outer(found.contour.corners if found.contour.corners.size else [1.0], _AROUND))
    expected = band_function(variance.xreplace({TAU: F}))(tau)
    error = float(np.abs(found.model.variance(tau, psd.kernel) / expected - 1).max()) if expected.all() else math.nan
    if Outcome.of_error(error, TOLERANCE) is not Outcome.CONFIRMED:
        raise InputError("quadrature does not confirm it")
    return found


def notes_of(found: ContourModel) -> tuple[Note, ...]:
    notes, (low, high) = [], found.band
    if found.ripple > _NOTED_RIPPLE:
        notes.append(
            f"The integral has a ripple of {100 * found.ripple:.2g} % of S_y near a corner. A ripple has no variance, "
            "so another line gives another exact spectrum, which differs by that much."
        )
    if low > 0 or high < np.inf:
        ends = [f"above {low:.2g} Hz"] if low > 0 else []
        ends += [f"below {high:.2g} Hz"] if high < np.inf else []
        notes.append(
            f"The integral holds in the band {' and '.join(ends)}. Further out its ripple makes it negative, so its "
            "numeric spectrum leaves the ripple out there."
        )
    return tuple(Note(note, Code.METHOD) for note in notes)


def _checked(stated: StatedVariance, f_high: sp.Expr | None) -> CheckedContour:
    """With parameters it must hold for one of a few sets of values, and is checked again once they are given."""
    signs = stated.signs
    division = stated.divided(f_high).replaced(signs.working_symbols)
    psd, variance = contour_psd(division, stated.kernel), signs.inwards(stated.noise_variance)
    for share in (share for share in division.shares if share.family is phase_noise.FAMILY):
        outcome = of_phase_noise(share.spectrum, real_form(share.terms, TAU), stated.kernel, signs.inwards(f_high))
        if outcome is not Outcome.CONFIRMED:
            raise InputError("quadrature does not confirm its phase noise")
        variance = real_form(subtract(division.noise, share.terms), TAU)
    trials = list(points(psd.ruled.xreplace({F: TAU}), psd.summed, variance, variable=TAU, wide=True))
    refusals = []
    for values in trials[:: math.ceil(len(trials) / _TRIALS) or 1]:
        try:
            values = without_saturation(values, variance)
            found = _confirmed(psd._replace(phase_noise=sp.S.Zero).replaced(values), bounded.replace(variance, values))
        except InputError as error:
            refusals.append(error)
        else:
            return CheckedContour(psd.replaced(signs.own_symbols), () if values else notes_of(found))
    reason = refusals[0] if refusals else "it has no value"
    raise InputError(f"for the values tried {reason}" if stated.parameters else str(reason))


def checked_contour(stated: StatedVariance) -> CheckedContour:
    """Raises `InputError` with the reason if there is none."""
    if any(switch.has(TAU) for switch in stated.variance.atoms(*SWITCHES)):
        raise InputError("the formula has a corner")
    try:  # a term in τ⁻² is no phase noise if another term cancels it at short τ
        return _checked(stated, None)
    except InputError:
        if stated.f_high is None:
            raise
    return _checked(stated, stated.f_high)
