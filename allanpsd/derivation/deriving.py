"""From the user's formula to its `Derivation`."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from analytic.derivation.given import Given
from analytic.doubts import recorded_warnings, warn
from analytic.expressions import formula as formulas
from analytic.expressions.formula import Formula, Values
from analytic.expressions.notations import as_given
from analytic.expressions.readings import recorded_readings
from analytic.isolation import isolated
from analytic.notes import Code, as_notes
from analytic.statement import has_decimals, read_deviation, refuse_mistaken_variable, warn_of_replaced
from analytic.statistics import statistic_of
from analytic.variables import STANDARD, Variables
from numeric import checks
from numeric.underflow import ignoring_underflow

from ..inversion import Inversion, inverted
from .result import Derivation, derivation_of, given_of, inversion_of


@isolated
@ignoring_underflow
def derive(
    formula: Formula,
    kind: str = "adev",
    variance: bool = False,
    f_high: Formula | None = None,
    tau: sp.Symbol | None = None,
    f: sp.Symbol | None = None,
    *,
    tau_range: tuple[float, float] | None = None,
) -> Derivation:
    """Derive the PSD of a formula deviation.

    Parameters
    ----------
    formula
        Text or a SymPy expression in `tau`. Other names are parameters: positive, unless in an exponent.
    kind
        The statistic: "adev", "mdev", "sample(2, 1.5)" or another of the manual's kinds.
    variance
        Whether the formula is σ² and not σ. A squared left side, as in "sigma^2 = …", says so too.
    f_high
        The cut-off of the phase-noise terms in Hz, as a number or a parameter.
    tau, f
        Your own symbols, in which the results then come. The defaults are `analytic.tau` and `analytic.f`.
    tau_range
        The shortest and the longest τ at which the formula holds, in seconds. Checks, corners, fits and round trips
        then use only that range, and each spectrum has the matching `band`.

    Returns
    -------
    Derivation
        σ², its local slope, and the PSD: exact if a closed form or a series exists, and in approximate forms.

    Raises
    ------
    InputError
        If the formula cannot be read, is not a positive function of τ, or exceeds a limit of size.

    Notes
    -----
    `f_high` is a formula, so "2 B" is twice the parameter B. Only Hz and its multiples are units there. With the kind
    "tdev", `variance`, `mu` and `B` of the result describe the TDEV, and the methods work on Mod σ² = 3σ_x²/τ².

    A closed form is returned only after these checks:

    - The terms that were inverted must add up to the formula as you typed it, at trial values of the parameters. If a
      factor such as 1 − tanh(T/1e-4) hides a term at those values, they are moved until the term counts.
    - The forward transform in closed form must agree with the input to 70 digits.
    - Numerical integration of the PSD must give the variance back.
    - The PSD must not be negative from 1e-20 to 1e20 Hz. If its sign depends on the parameters, a note gives the
      condition, and the check is made again when you give values.

    If a parameter of the formula is missing from the result, a warning names it, unless it cancels exactly or stands in
    the drift.

    The closed forms have these limits:

    - The denominator of the PSD must have factors of degree two or less in f², or be of Butterworth form.
    - If both the frequency and the quality factor of a resonance are symbols, it is inverted only for ADEV and HDEV,
      and only if its pole is simple. Otherwise give numbers.
    - Three kinds of result from `forward` are not recognised: a pole that is neither real nor imaginary, a fractional
      power through a filter, and an edge with a symbolic slope.

    A formula is said to have no spectrum only in these cases:

    - Its leading term at short or at long τ is out of range, for every value of its parameters.
    - No leading term is found, or there is a `tau_range`, and its maxima over each octave leave the allowed range by a
      factor of 10. Oscillation can explain a factor of 5 at most. From a factor of 2, you get a warning.
    - Its exact inverse is negative, and it has no `tau_range`.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Single slope case" and
    "Continuous case".

    Examples
    --------
    >>> d = derive("sqrt(1/tau + 1 + tau)")
    >>> d.mu
    (tau**2 - 1)/(tau**2 + tau + 1)
    >>> d.exact
    2 + 1/(2*f*log(2)) + 3/(2*pi**2*f**2)
    """
    variables = Variables.of(tau, f)
    with recorded_warnings() as doubts, recorded_readings() as readings:
        expr, statistic = read_deviation(formula, statistic_of(kind).squared(bool(variance)), variables)
        refuse_mistaken_variable(expr, STANDARD.tau)
        warn_of_replaced(formula, STANDARD.tau, tau)
    found = inverted(expr, kind, statistic.is_squared, formulas.read_cutoff(f_high), checks.tau_range(tau_range))
    for note in found.verdict.notes:
        if note.code is Code.IGNORED:  # a parameter is missing from the result
            warn(note)
    verdict = replace(found.verdict, notes=as_notes(readings.values(), found.verdict.notes, doubts))
    given = Given(as_given(formula), statistic.is_squared, as_given(f_high), variables, {})
    return derivation_of(Inversion(found.stated, verdict, variables, has_decimals(formula)), given)


def with_real_parameters(d: Derivation, values: Values | None) -> Derivation:
    """The derivation with each parameter taken as real whose value is negative. The values do not go in."""
    negative = {name: number for name, number in formulas.numbers_of(values).items() if number.is_negative}
    if not any(d.parameters[name].is_positive for name in negative if name in d.parameters):
        return d
    given, before = given_of(d), inversion_of(d)
    kind, tau_range = before.stated.kind, before.stated.tau_range
    expr, f_high = formulas.assign(given.values, *given.read(kind, [*given.values, *negative]), complete=False)
    formulas.refuse_negative(formulas.assign(negative, expr, complete=False)[0], "deviation", negative, tau_range)
    anew = inverted(expr, kind, given.is_variance, f_high, tau_range)
    return derivation_of(replace(before, stated=anew.stated, verdict=anew.verdict), given)
