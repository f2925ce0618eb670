"""The variance of a spectrum, with each closed form in it checked by quadrature."""

from typing import NamedTuple

import sympy as sp

from analytic.algebra import bounded
from analytic.algebra.bands import masks_as_steps
from analytic.algebra.terms import expand_terms
from analytic.doubts import warn
from analytic.errors import InputError
from analytic.expressions import formula
from analytic.notes import Code
from analytic.pairs.families import phase_noise
from analytic.pairs.forward import Transform, transformed
from analytic.pairs.unevaluated import ForwardIntegral
from analytic.paper.kernels import Kernel
from analytic.statement import StatedPSD
from analytic.statistics import Statistic
from analytic.symbols import f as F

from .quadrature import CONFIRMED, mismatch


class Variance(NamedTuple):
    expr: sp.Expr
    cutoffs: tuple[sp.Expr, ...]
    """The edges of any phase noise that is in its usual form, which holds only for τ ≫ 1/(2π·edge)."""


def _confirmed(psd: sp.Expr, kernel: Kernel, asymptotic: bool) -> Transform:
    """The variance, with an integral in place of a closed form that quadrature does not confirm."""
    transform = transformed(psd, kernel, asymptotic)
    if transform.by_table == 0 or mismatch(transform.in_table, transform.by_table, kernel, None) <= CONFIRMED:
        return transform
    warn("Quadrature does not confirm the closed form, so the variance is left as an integral.", Code.NO_RULE)
    return transform.without_table()


def _as_in_textbooks(psd: sp.Expr, kernel: Kernel, f_high: sp.Expr) -> Transform | None:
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
    error = mismatch(phase_noise.cut_exactly(psd, f_high), variance, kernel, phase_noise.TEXTBOOK_CYCLES / f_high)
    return transform if error <= phase_noise.TEXTBOOK_ERROR else None


def _of_kernel(psd: sp.Expr, kernel: Kernel, f_high: sp.Expr | None, asymptotic: bool) -> Transform:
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
    assumed = formula.default_assumptions(psd, f_high)
    cutoff = None if f_high is None else bounded.replace(f_high, assumed)
    asymptotic = asymptotic and (bool(kernel.parameters) or phase_noise.averages_out(kernel))
    transform = _of_kernel(bounded.replace(psd, assumed), kernel, cutoff, asymptotic)
    variance = sp.Add(*(term * statistic.factor for term in sp.Add.make_args(transform.variance)))
    own = {new: old for old, new in assumed.items()}
    cutoffs = sorted((edge.xreplace(own) for edge in transform.cutoffs), key=sp.default_sort_key)
    return Variance(variance.xreplace(own), tuple(cutoffs))
