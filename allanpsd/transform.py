"""`forward`: the variance of a PSD as a formula, with its `asymptotes` and its `covariance`.

The path of `forward`:

- Read. `analytic.statement` reads the text once, into a `StatedPSD`: the density, the cut-off, the variables and the
  values.
- Transform. `analytic.pairs.forward` splits the spectrum into bands and terms. A family or the table transforms each,
  and any other stays an integral.
- Check. `numeric.verification.forward` applies the cut-off. It compares the parts with the whole spectrum, and each
  closed form with quadrature. For a derivation, `other_kind` chooses the spectrum first.
- Present. This module gives the variance in the user's symbols, and in a form that is safe in floats.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from analytic import typeset
from analytic.algebra.bands import masks_as_steps
from analytic.doubts import warn
from analytic.errors import InputError
from analytic.expressions import formula
from analytic.expressions.formula import Formula
from analytic.expressions.grammar import canonical_name
from analytic.isolation import isolated
from analytic.notebook import equations
from analytic.notes import Code
from analytic.pairs.unevaluated import ForwardIntegral
from analytic.paper.incomplete import written_out
from analytic.paper.kernels import difference_kernel, drift_variance
from analytic.pickling import pickled_by_name
from analytic.quantities import carrier as CARRIER, expressed, quantity_of
from analytic.statement import StatedPSD, warn_of_replaced
from analytic.statistics import Statistic, statistic_of
from analytic.symbols import f as F, t as T, tau as TAU
from analytic.variables import Variables
from numeric.bridge.stable_form import bare, in_short_form, keep_short_form, stabilised
from numeric.integrals.evaluated import IntegralOnArrays
from numeric.underflow import ignoring_underflow
from numeric.verification.forward import Variance, checked_variance
from numeric.verification.other_kind import other_kind
from numeric.verification.quadrature import confirmed_end
from numeric.verification.signs import warn_if_negative

from .derivation import Derivation, inversion_of
from .discrete_algorithm import Discrete, solution_of, variables_of
from .inversion import Inversion
from .methods.sum_check import doubts_of_sum
from .spectra.base import Spectrum, closed_form
from .units.values import in_si, read_psd

Result = Spectrum | Derivation | Discrete


@isolated
@ignoring_underflow
def forward(
    psd: Formula | Result,
    kind: str = "adev",
    f_high: Formula | None = None,
    asymptotic: bool = True,
    tau: sp.Symbol | None = None,
    f: sp.Symbol | None = None,
    *,
    quantity: str = "sy",
    carrier: Formula | None = None,
    values: formula.Values | None = None,
) -> sp.Expr:
    """The variance σ²(τ) = 2 ∫₀^∞ S_y(f) K(πτf) df of a one-sided PSD, as a SymPy expression in `tau`.

    Each closed form is first checked by numerical integration. If it fails, you get the integral and a warning.
    Where the range of a parameter decides whether the variance converges, the result is NaN outside that range.

    A closed form whose terms can cancel, or that is 0/0 at some value of a parameter, comes as one function of its
    symbols. That prints as the closed form, and stays accurate under ``subs``, ``evalf``, ``diff`` and ``lambdify``.
    ``doit``, ``expand`` and ``simplify`` give the bare terms, which are not safe in floats: evaluate those with
    exact numbers, as in ``expr.subs(tau, Rational(1, 100)).evalf()``.

    Terms with no closed form stay as an integral. ``evalf`` and ``lambdify`` give it by quadrature, usually to ten
    digits and always to six.

    Parameters
    ----------
    psd
        Text or a SymPy expression in `f`, a `PiecewisePSD`, a `FormulaPSD`, or a sum of those. A `Derivation` turns its
        deviation into another kind, drift included; without an exact PSD that is approximate, and warns. A
        `Discrete` gives the variance of its PSD, and of its drift.
    kind
        The statistic, as in `derive`.
    f_high
        The cut-off in Hz. If there is phase noise, the terms that converge and start with α < 1 are left uncut, as in
        the textbooks. Otherwise, or if numbers show that form to be 1 % off at τ = 50/f_high, all of it is cut.
    asymptotic
        Give phase noise in its usual form, which holds for τ ≫ 1/(2π f_high). If its edge is typed in the formula, a
        warning says so. If False, `f_high` cuts off the whole spectrum and the result holds at every τ, as it always
        does for a spectrum object.
    tau, f
        Your own symbols. The defaults are `analytic.tau` and `analytic.f`.
    quantity, carrier
        What a formula states, if not S_y; see `Spectrum.__call__`.
    values
        Numbers for some or all of the parameters, by name. They may be negative or zero.

    Returns
    -------
    sympy.Expr
        The variance, in the square of the deviation's unit, with τ in seconds.

    Raises
    ------
    InputError
        If the formula cannot be read, or its variance diverges.

    Notes
    -----
    A filter can have 12 poles, and each can be repeated up to 6 times. If the filter contains symbols, its factors must
    be of first or second degree in f or f², or of Butterworth form. If it contains only numbers, any factor is
    accepted, and the poles are computed to 80 digits. If a pole is neither real nor imaginary, the result has functions
    of a complex argument inside ``re``. Between edges, a filter needs a whole power of f. Other products, such as a
    Gaussian times an edge, stay an integral.

    The check is made on both sides of each corner, with trial values for the symbols, and fails at a difference of
    1e-5. A warning also says if it could not be made. A spectrum that is certain to be negative somewhere gives a
    warning, and one that is not real is refused.

    ``atoms``, ``subs``, ``replace`` and ``rewrite`` work on the terms of a result. If it stands inside a larger
    expression, call ``doit`` first. A formula that cannot cancel or overflow is a plain expression. With a clock's
    levels, that holds integers that are too long for C and Fortran, so print it as ``sympy.ccode(sympy.nfloat(expr,
    17))``.

    ``sympy.plot``, ``series`` and ``limit`` either work on a result, here and in a `Derivation`, or say that they
    cannot. These cases do not work:

    - SymPy does not evaluate the limit of an integral or of an infinite sum. Use `asymptotes`.
    - A code printer refuses a special function that its language does not have.
    - A spectrum that oscillates ever faster, such as sin²(f²), needs a cut-off.
    - A spectrum that never becomes a power law, such as f^0.8 ln²f, is not integrated numerically if its slope is
      within 0.25 of the convergence limit.
    - An integral has no derivative in a parameter that is the order of a special function.
    - SymPy has no value for the derivative of `zeta`.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Mathematical framework".

    Examples
    --------
    >>> forward("h0 + h2*f^2", f_high="fH")
    3*fH*h2/(4*pi**2*tau**2) + h0/(2*tau)
    """
    variables, statistic = Variables.of(tau, f), statistic_of(kind, symbolic=True)
    if isinstance(psd, Result) and (quantity != "sy" or carrier is not None):
        warn("`quantity` and `carrier` have no effect, as only a formula can be other than S_y.", Code.IGNORED)
    if isinstance(psd, Derivation):
        inversion = inversion_of(psd.with_values(values, complete=False))
        if f_high is not None:
            raise InputError("a derivation has its own cut-off; give `f_high` to derive")
        variables = inversion.variables if tau is None and f is None else variables
        return _presented(_of_same_noise(inversion, statistic, asymptotic), variables)
    if isinstance(psd, Discrete):
        if f_high is not None:
            raise InputError("the result of discrete has its own cut-off; give `f_high` to discrete")
        variables = variables_of(psd) if tau is None and f is None else variables
        return _of_segments(psd.with_values(values, complete=False), statistic, variables)
    if isinstance(psd, Spectrum):
        stated = StatedPSD(
            formula.read(closed_form(psd), F), formula.read_cutoff(f_high), variables, in_si(values).values
        )
        return variance_of(stated, statistic, asymptotic=False).expr
    stated = read_psd(psd, quantity, carrier, f_high, values, variables).stated
    warn_of_replaced(psd, F, f)
    variance, cutoffs, _ = variance_of(stated, statistic, asymptotic)
    warn_if_negative(stated)
    if typed := [edge for edge in cutoffs if edge != stated.with_values_in(complete=False).f_high]:
        remedy = "For the variance at every τ, give `asymptotic=False`."
        warn(
            f"The variance of this phase noise is given in its usual form. {range_of_form(typed)} {remedy}",
            Code.APPROXIMATE,
        )
    return variance


def range_of_form(cutoffs: Sequence[sp.Expr]) -> str:
    """The taus at which the usual form of phase noise holds, as a sentence."""
    lowest = sp.Min(*cutoffs)
    in_seconds = f" = {1 / (2 * math.pi * float(lowest)):.3g} s" if lowest.is_number else ""
    edge = f"{float(lowest):g} Hz" if lowest.is_number else typeset.plain(lowest, decimals=True)
    return f"That form holds for τ ≫ 1/(2π · {f'({edge})' if lowest.is_Add else edge}){in_seconds}."


@isolated
def variance_of(stated: StatedPSD, statistic: Statistic, asymptotic: bool) -> Variance:
    """`forward`, for a spectrum that has been read."""
    assigned = stated.with_values_in(complete=False)
    formula.refuse_negative(assigned.density, "spectrum", stated.values)
    checked = checked_variance(assigned, statistic, asymptotic)
    variance = _presented(checked.expr, stated.variables)
    keep_short_form(variance, checked.short_form)
    return checked._replace(expr=variance)


def _of_same_noise(inversion: Inversion, statistic: Statistic, asymptotic: bool) -> sp.Expr:
    variance, is_from_octave_sum = other_kind(inversion.stated, inversion.verdict, statistic, asymptotic)
    if is_from_octave_sum:
        for doubt in doubts_of_sum(inversion):
            warn(doubt)
    if is_from_octave_sum and inversion.stated.explicit_parts.summed != 0:
        warn(
            f"The PSD has no closed form, so this {statistic.name} is approximate: it is that of the octave sum.",
            Code.APPROXIMATE,
        )
    return variance


def _density_of_segments(result: Discrete) -> sp.Expr:
    return formula.read(variables_of(result).inwards(result.psd), F)


def _of_segments(result: Discrete, statistic: Statistic, variables: Variables) -> sp.Expr:
    drift = variables.outwards(result.drift**2 * drift_variance(statistic.kernel) * statistic.factor)
    if statistic == solution_of(result).statistic:
        return variables.outwards(variables_of(result).inwards(result.variance)) + drift
    return (
        variance_of(StatedPSD(_density_of_segments(result), None, variables), statistic, asymptotic=False).expr + drift
    )


def _presented(variance: sp.Expr, variables: Variables) -> sp.Expr:
    """In the user's symbols, and in forms that stay accurate under ``lambdify``."""
    integrals = {integral: IntegralOnArrays(*integral.args) for integral in variance.atoms(ForwardIntegral)}
    return variables.outwards(stabilised(variance.xreplace(integrals)))


def _warn_of_drift(drift: sp.Expr) -> None:
    if drift != 0:
        warn("The covariance is that of the noise. It leaves out the drift.", Code.IGNORED)


def _stated_spectrum(
    psd: Formula | Result, quantity: str, carrier: Formula | None, values: formula.Values | None
) -> StatedPSD:
    if isinstance(psd, Derivation):
        d = psd.with_values(values, complete=False)
        if (exact := inversion_of(d).verdict.exact) is None:
            raise InputError(
                "this deviation has no PSD in closed form; use the covariance method of to_spectrum's result",
                Code.NO_RULE,
            )
        _warn_of_drift(d.drift)
        return StatedPSD(exact)
    if isinstance(psd, Discrete):
        result = psd.with_values(values, complete=False)
        _warn_of_drift(result.drift)
        return StatedPSD(_density_of_segments(result))
    if isinstance(psd, Spectrum):
        return StatedPSD(formula.read(closed_form(psd), F), values=values)
    return read_psd(psd, quantity, carrier, None, values).stated


@isolated
@ignoring_underflow
def covariance(
    psd: Formula | Result,
    order: int = 2,
    *,
    f_high: Formula | None = None,
    quantity: str = "sy",
    carrier: Formula | None = None,
    values: formula.Values | None = None,
) -> sp.Expr:
    """The covariance R(t, τ) = 2 ∫₀^∞ S_y(f) cos(2πft) Kₙ(πτf) df of the n-th differences of phase, at the lag t.

    At t = 0 it is the Allan variance for n = 2, and the Hadamard variance for n = 3. It is checked as `forward` is.

    Parameters
    ----------
    psd
        As in `forward`. A `Derivation` needs a PSD in closed form.
    order
        n, the order of the differences of phase.
    f_high
        The cut-off of the whole spectrum, in Hz.
    quantity, carrier, values
        As in `forward`.

    Returns
    -------
    sympy.Expr
        In `analytic.t` and `analytic.tau`, both in seconds. It is even in t.

    Raises
    ------
    InputError
        If the formula cannot be read or holds a parameter t, or if the integral diverges.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, equation (11).

    Examples
    --------
    >>> from allanpsd.analytic import t, tau
    >>> R = covariance("h0")
    >>> R.subs(t, 0), R.subs(t, tau).simplify()
    (h0/(2*tau), -h0/(4*tau))
    """
    difference_kernel(order)  # refuses any other order
    if isinstance(psd, Result) and (quantity != "sy" or carrier is not None):
        warn("`quantity` and `carrier` have no effect, as only a formula can be other than S_y.", Code.IGNORED)
    stated = _stated_spectrum(psd, quantity, carrier, values)._replace(f_high=formula.read_cutoff(f_high))
    stated, statistic = stated.with_values_in(complete=False), statistic_of(f"difference({order})")
    if T.name in formula.parameters(stated.density, stated.f_high):
        raise InputError("t is the lag of the covariance; give the formula's parameter t another name")
    lag = sp.Symbol(T.name, positive=True)
    at_zero = variance_of(stated, statistic, asymptotic=False).expr
    delayed = stated._replace(density=masks_as_steps(stated.density) * sp.cos(2 * sp.pi * F * lag))
    at_lag = variance_of(delayed, statistic, asymptotic=False).expr.xreplace({lag: abs(T)})
    return sp.Piecewise((at_zero, sp.Eq(T, 0)), (at_lag, True))


@isolated
def as_quantity(psd: Formula | Result, quantity: str, carrier: Formula | None = None) -> sp.Expr:
    """A formula for S_y, as S_x, S_φ, L(f) or another quantity.

    Parameters
    ----------
    psd
        S_y as text or SymPy, a spectrum that has a formula, a `Discrete`, or a `Derivation`, whose `explicit` is
        then taken.
    quantity
        "sy", "asd", "sx", "sphi", "dbrad" or "dbc", as in `Spectrum.__call__`.
    carrier
        The nominal frequency in Hz, as a number or a name.

    Returns
    -------
    sympy.Expr
        In the formula's own f.

    Raises
    ------
    InputError
        If the formula cannot be read, or the quantity lacks its carrier.

    Examples
    --------
    >>> as_quantity("h0 + hm1/f", "sphi", carrier="nu")
    h0*nu**2/f**2 + hm1*nu**2/f**3
    """
    own = F
    if isinstance(psd, Derivation):
        expr, own = psd.explicit, psd.variables.f
    elif isinstance(psd, Discrete):
        expr, own = psd.psd, variables_of(psd).f
    elif isinstance(psd, sp.Expr):
        expr, own = psd, next((symbol for symbol in psd.free_symbols if symbol.name == F.name), F)
    else:
        expr = _stated_spectrum(psd, "sy", None, None).density
    if any(canonical_name(symbol.name) == TAU.name for symbol in expr.free_symbols):
        raise InputError("as_quantity takes S_y as a function of f, but this formula holds tau")
    if carrier is not None and not quantity_of(quantity, True).factor.has(CARRIER):
        warn(f"`carrier` has no effect on the quantity {quantity}.", Code.IGNORED)
    nominal = formula.read_cutoff(carrier, "carrier")
    if nominal is not None:  # a name that the formula has already is the same parameter
        known = {symbol.name: symbol for symbol in expr.free_symbols}
        nominal = nominal.xreplace({symbol: known.get(symbol.name, symbol) for symbol in nominal.free_symbols})
    return expressed(expr, quantity, nominal, own)


@pickled_by_name
class Ends(NamedTuple):
    """The leading terms of a variance. Either is None where none is found."""

    short_tau: sp.Expr | None
    long_tau: sp.Expr | None

    def _repr_markdown_(self) -> str:
        return equations((r"\sigma^2(\tau \to 0)", r"\sigma^2(\tau \to \infty)"), self)


@isolated
@ignoring_underflow
def asymptotes(variance: Formula, tau: sp.Symbol | None = None) -> Ends:
    """The leading term of a variance as τ → 0 and as τ → ∞.

    Each comes from the variance's series, and is checked against values of the variance near that end. A logarithm
    keeps the constant beside it. Where a parameter decides which of several terms leads, their sum is given.

    Parameters
    ----------
    variance
        A result of `forward`, or any formula in `tau`.
    tau
        Your own symbol, if its name is not tau.

    Returns
    -------
    Ends
        `short_tau` and `long_tau`. Either is None if no leading term is found.

    Raises
    ------
    InputError
        If the formula cannot be read.

    Examples
    --------
    >>> asymptotes(forward("h/(1 + (f/fc)^2)"))
    Ends(short_tau=2*pi**2*fc**2*h*tau/3, long_tau=h/(2*tau))
    """
    given = variance if isinstance(variance, sp.Expr) else formula.read(variance, TAU, tau and tau.name)
    expr = written_out(bare(given))
    own = tau or next((symbol for symbol in expr.free_symbols if canonical_name(symbol.name) == "tau"), TAU)
    renaming = Variables(own).with_signs(expr.xreplace({own: TAU}))

    def leading(end: int) -> sp.Expr | None:
        short = renaming.inwards(written_out(bare(in_short_form(given, end))))
        term = confirmed_end(renaming.inwards(expr), end, short)
        return None if term is None else renaming.outwards(term)

    return Ends(leading(-1), leading(1))
