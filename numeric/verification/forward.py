"""The variance of a spectrum, with each closed form in it checked by quadrature."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy as sp

from analytic.algebra.bands import masks_as_steps
from analytic.algebra.corners import without_deltas
from analytic.algebra.questions import are_equal
from analytic.algebra.terms import expand_terms
from analytic.doubts import warn
from analytic.errors import InputError
from analytic.expressions import formula
from analytic.notes import Code
from analytic.pairs.families import phase_noise
from analytic.pairs.forward import SplitSpectrum, as_integrals, transformed
from analytic.pairs.unevaluated import ForwardIntegral
from analytic.paper.kernels import Kernel
from analytic.statement import StatedPSD
from analytic.statistics import Statistic
from analytic.symbols import f as F
from analytic.variables import STANDARD

from .outcome import Outcome, untested_note
from .parameters import missing_parameters
from .quadrature import by_quadrature, of_phase_noise


class Variance(NamedTuple):
    expr: sp.Expr
    cutoffs: tuple[sp.Expr, ...]
    """The edges of any phase noise that is in its usual form, which holds only for τ ≫ 1/(2π·edge)."""
    short_form: Callable[[int], sp.Expr]
    """For each end, a short formula with the same leading term as the closed forms in `expr`."""


def _checks(psd: sp.Expr, split: SplitSpectrum) -> Iterator[Outcome]:
    """The parts must add up to the spectrum as it was given, and each closed form must be the variance of its part."""
    yield Outcome.of_answer(are_equal(without_deltas(psd), without_deltas(split.psd), F))
    yield by_quadrature(*split.closed_part(None), split.kernel)
    for cutoff in split.cutoffs:
        yield of_phase_noise(*split.closed_part(cutoff), split.kernel, cutoff)


def _confirmed(psd: sp.Expr, kernel: Kernel, asymptotic: bool) -> SplitSpectrum:
    """The variance, which is an integral if a check refutes its closed form."""
    split = transformed(psd, kernel, asymptotic)
    outcome = Outcome.of_all(_checks(psd, split))
    if outcome is Outcome.UNTESTED:
        warn(untested_note("The closed form"))
    if outcome is not Outcome.REFUTED:
        return split
    if kernel.parameters:
        raise InputError(f"quadrature does not confirm the closed form; give {kernel.parameters[0]} a number")
    warn("Quadrature does not confirm the closed form, so the variance is left as an integral.", Code.NO_RULE)
    return as_integrals(psd, kernel)


def _as_in_textbooks(psd: sp.Expr, kernel: Kernel, f_high: sp.Expr) -> SplitSpectrum | None:
    """The usual form for τ ≫ 1/(2π f_high). Where all values are numbers, it is held against the cut spectrum."""
    has_parameters = bool(formula.parameters(psd, f_high))
    textbook = phase_noise.cut_as_in_textbooks(psd, kernel, f_high, is_checked=not has_parameters)
    if textbook is None:
        return None
    transform = _confirmed(textbook, kernel, asymptotic=True)
    variance = transform.variance
    if any(integral.band.high == f_high for integral in variance.atoms(ForwardIntegral)):
        return None  # it would be approximate, and still no closed form
    if has_parameters:
        return transform
    cut, tau = phase_noise.cut_exactly(psd, f_high), phase_noise.TEXTBOOK_CYCLES / f_high
    outcome = by_quadrature(cut, variance, kernel, tau, phase_noise.TEXTBOOK_ERROR)
    return transform if outcome is Outcome.CONFIRMED else None


def _of_kernel(psd: sp.Expr, kernel: Kernel, f_high: sp.Expr | None, asymptotic: bool) -> SplitSpectrum:
    if f_high is None:
        return _confirmed(psd, kernel, asymptotic)
    psd = masks_as_steps(psd)
    usual = _as_in_textbooks(psd, kernel, f_high) if asymptotic else None
    return _confirmed(phase_noise.cut_exactly(psd, f_high), kernel, asymptotic=False) if usual is None else usual


def checked_variance(stated: StatedPSD, statistic: Statistic, asymptotic: bool) -> Variance:
    """σ² in `analytic.tau`, whatever the assumptions of the parameters. `allanpsd.forward` has the details."""
    psd, f_high, kernel = stated.density, stated.f_high, statistic.kernel
    if kernel.parameters and (f_high or not all(s.is_power_law and not s.logs for s in expand_terms(psd, F))):
        raise InputError(
            f"give {kernel.parameters[0]} a number. As a name it serves only for power laws with no cut-off"
        )
    signs = STANDARD.with_signs(psd, f_high)
    asymptotic = asymptotic and (bool(kernel.parameters) or phase_noise.averages_out(kernel))
    transform = _of_kernel(signs.inwards(psd), kernel, signs.inwards(f_high), asymptotic)
    variance = sp.Add(*(term * statistic.factor for term in sp.Add.make_args(transform.variance)))
    cutoffs = sorted(map(signs.outwards, transform.cutoffs), key=sp.default_sort_key)
    for note in missing_parameters(psd, variance, *cutoffs):
        warn(note)
    return Variance(
        signs.outwards(variance),
        tuple(cutoffs),
        lambda end: signs.outwards(transform.short_form(end) * statistic.factor),
    )
