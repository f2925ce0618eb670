"""The public calls that turn a table or a derivation into spectra.

A file goes through `allanpsd.reading` to a `Table`. `allanpsd.methods.fit` chooses the weights and the cut-off, and
`numeric.inversion.fit` solves for the spectrum. The result is a `PiecewisePSD`.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from analytic.errors import InputError, choice, excerpt
from analytic.expressions.formula import Values
from analytic.isolation import isolated
from numeric import checks
from numeric.underflow import ignoring_underflow

from .comparison import Comparison, judged
from .derivation import Derivation, inversion_of
from .discrete_algorithm import Discrete, spectrum_of
from .methods.registry import (
    CANDIDATES,
    METHODS,
    TABLE_METHODS,
    each_method,
    spectra_by,
    spectrum_of_formula,
    spectrum_of_table,
    usual_methods,
)
from .methods.sampled import SampledFormula
from .record import Record, as_table
from .spectra.base import Spectrum
from .spectra.piecewise import PiecewisePSD
from .table import Table, within_kernel


def _with_slopes(table: Table) -> Table:
    if table.tau.size < 2:
        raise InputError("one row gives no slope: a table needs at least two rows with different taus")
    return within_kernel(table)


def _sampled(derivation: Derivation, values: Values | None, tau: ArrayLike | None) -> SampledFormula:
    if not isinstance(derivation, Derivation):
        raise InputError(f"expected the result of derive, not {excerpt(repr(derivation))}")
    inversion = inversion_of(derivation.with_values(values))
    return SampledFormula(inversion, None if tau is None else checks.times(tau, "tau"))


def _in_numbers(result: Discrete, values: Values | None, tau: ArrayLike | None) -> Discrete:
    if tau is not None:
        raise InputError("the result of discrete has its own corners; give `tau` to discrete")
    return result.with_values(values)


def _in_order(methods: Collection[str] | None, known: Collection[str]) -> list[str]:
    """The methods that are asked for, or else all that are known."""
    wanted = known if methods is None else [choice(name, "method", known) for name in methods]
    return [name for name in known if name in wanted]


@isolated
def _compared_segments(result: Discrete, methods: Collection[str] | None) -> Comparison:
    rows = spectrum_of(result, "piecewise").source
    assert rows is not None
    return Comparison(rows, *each_method(_in_order(methods, TABLE_METHODS), partial(spectrum_of, result)))


@ignoring_underflow
def compare_rows(
    table: Table, record: Record | None, f_high: float | None, methods: Collection[str] | None, drift: bool
) -> Comparison:
    """`compare`, for a table and any record that it was measured on."""
    rows = _with_slopes(table)
    spectrum_by = partial(spectrum_of_table, rows, f_high=checks.cutoff(f_high), drift=bool(drift), record=record)
    return Comparison(rows, *each_method(_in_order(methods, TABLE_METHODS), spectrum_by))


@ignoring_underflow
def convert(
    tau: ArrayLike | Table | Record,
    deviation: ArrayLike | None = None,
    kind: str | None = None,
    method: str = "fit",
    errors: ArrayLike | None = None,
    f_high: float | None = None,
    tau0: float | None = None,
    *,
    gate: float | None = None,
    counter: str | None = None,
    drift: bool = False,
) -> PiecewisePSD:
    """The PSD of a deviation table. Its `round_trip` says how well it gives the table back.

    Parameters
    ----------
    tau, deviation
        Averaging times in seconds and the deviation at each, in any order; or a `Table` or a `Record` alone.
    kind
        The statistic, as in `Table`. The default is the `Table`'s own, or else "adev".
    method
        "fit" for a smooth spectrum that matches the table, or "piecewise" for the paper's algorithm.
    errors
        One-sigma errors in the deviation's unit. Without them the fit takes 1 %.
    f_high, tau0
        The measurement bandwidth in Hz and the sampling interval in seconds. If the table starts with phase noise,
        the fit takes f_high = 1/(2 tau0) by default. With `tau0` it takes MDEV's sampled kernel.
    gate, counter
        The window of one reading, as in `Table`.
    drift
        Whether to fit a linear frequency drift too. It goes into `drift` of the result, and not into its spectrum.

    Returns
    -------
    PiecewisePSD
        S_y in 1/Hz, or in the square of the unit per Hz. It has a `band`, a `round_trip` and, from the fit, an
        `interval`.

    Raises
    ------
    InputError
        If the table has fewer than two rows or a value that is not positive, or starts with phase noise and has no
        bandwidth.

    Notes
    -----
    The fit has 4 knots per decade for a table, and 12 for a formula. For a table, each slope α is at most 3, and at
    most one below the convergence range. The two end slopes are kept inside the convergence range. Where the rows are
    weak, they are pulled towards the range from random-walk to white frequency noise. If an HDEV table ends with μ <
    1.8, the lowest slope is at least −2.5, so that the ADEV converges.

    Without error bars, each row gets an error of 1 %. If the length T of the record is known, it gets √(τ/2T) where
    that is larger. A table with dead time always has such a length, given or assumed. The rows within one octave share
    one weight.

    You get a warning, with the taus, for a rise that is too steep, and for a row that the fit misses by more than both
    three sigma and 5 %. For a table with many rows per octave, the limit allows for their scatter. The round trip and
    the plot include a fitted drift.

    If τ₀ is known, and the table starts more steeply than white frequency noise, then `f_high` is 1/(2τ₀). If τ₀ is not
    known, and the table starts with μ ≤ −1.75, then 1/(2τ_min) is assumed, with a warning. If the first rows of an MDEV
    show the effect of sampling, a warning asks for `tau0`, and the 95 % band covers both readings.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "approximated formula to obtain
    PSD from AVAR", for the method "piecewise".

    Examples
    --------
    >>> s = convert([1, 10, 100, 1000], [1e-11, 3.2e-12, 1.1e-12, 6e-13])
    >>> s.round_trip.error < 0.001
    True
    """
    choice(method, "method", TABLE_METHODS)
    given = {"errors": errors, "tau0": tau0, "gate": gate, "counter": counter}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if isinstance(tau, Table | Record) != (deviation is None):
        raise InputError("give either a Table or a Record alone, or tau and the deviation")
    if isinstance(tau, Record) and tau0 not in (None, tau.tau0):
        raise InputError(f"the record is sampled every {tau.tau0:g} s; give another `tau0` where it is read or made")
    if isinstance(tau, Table | Record):
        table = as_table(tau, kind)
        table = replace(table, **options) if options else table
    else:
        assert deviation is not None
        table = Table(tau, deviation, kind=kind or "adev", **options)
    record = tau if isinstance(tau, Record) else None
    return spectrum_of_table(_with_slopes(table), method, checks.cutoff(f_high), bool(drift), record)


@isolated
@ignoring_underflow
def to_spectrum(
    derivation: Derivation | Discrete, method: str = "best", values: Values | None = None, tau: ArrayLike | None = None
) -> Spectrum:
    """A numeric spectrum from the result of `derive`. Its `round_trip` says how accurate it is.

    Parameters
    ----------
    derivation
        The result of `derive`. That of `discrete` gives its own segments, or with "fit" the fit of its corners.
    method
        "exact", "series", "integral", "explicit", "continuous", "corrected", "piecewise" or "fit". "best" takes the
        closed form if there is one, and otherwise the approximation with the smallest round-trip error.
    values
        A number for each parameter, by name.
    tau
        Where to sample and check the formula. The default is 101 taus over the decades in which its slope changes.

    Returns
    -------
    Spectrum
        Of the class that the method makes.

    Raises
    ------
    InputError
        If a value is missing, no spectrum can have the deviation, or the method does not apply to it.

    Notes
    -----
    A formula is also sampled around every corner. If a corner or a change of slope lies outside the taus, you get a
    warning. The search for folds, and for slopes out of range, covers 1e-15 to 1e15 s at 24 taus per decade.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Continuous case", for the
    method "continuous".

    Examples
    --------
    >>> from allanpsd import derive
    >>> s = to_spectrum(derive("a/sqrt(tau)"), values={"a": 1e-12})
    >>> print(s.method, s(1.0))
    exact 2e-24
    """
    if isinstance(derivation, Discrete):
        name = "piecewise" if choice(method, "method", ["best", *TABLE_METHODS]) == "best" else method
        return spectrum_of(_in_numbers(derivation, values, tau), name)
    formula = _sampled(derivation, values, tau)
    if choice(method, "method", ["best", *METHODS]) == "best":
        if formula.verdict.exact is None:
            return Comparison(formula, *spectra_by(CANDIDATES, formula)).choose("best")
        method = "exact"
    spectrum = spectrum_of_formula(formula, method)
    return judged(spectrum, formula.verdict) if METHODS[method].is_stand_in else spectrum


@ignoring_underflow
def compare(
    d_or_table: Derivation | Discrete | Table | Record,
    values: Values | None = None,
    *,
    tau: ArrayLike | None = None,
    f_high: float | None = None,
    methods: Collection[str] | None = None,
    drift: bool = False,
) -> Comparison:
    """Run every method on a derivation, a table or a record. The result shows as a table, and plots.

    Parameters
    ----------
    d_or_table
        The result of `derive` or of `discrete`, a `Table` or a `Record`.
    values, tau
        For a derivation, as in `to_spectrum`.
    f_high, drift
        For a table, as in `convert`. A derivation has its own.
    methods
        Run only these.

    Returns
    -------
    Comparison
        The spectrum of each method or its refusal, with their errors.

    Raises
    ------
    InputError
        If a value is missing, or an argument does not apply to this kind of input.

    Examples
    --------
    >>> from allanpsd import derive
    >>> c = compare(derive("sqrt(1/tau + 1 + tau)"))
    >>> print(f"{c.psd_errors['continuous']:.3f}")
    0.188
    """
    if isinstance(d_or_table, Discrete):
        if f_high is not None or drift:
            raise InputError("the result of discrete has its own f_high and its own drift; give it to discrete")
        return _compared_segments(_in_numbers(d_or_table, values, tau), methods)
    if isinstance(d_or_table, Table | Record):
        if values or tau is not None:
            raise InputError("values and tau are for a derivation, and this is a table")
        record = d_or_table if isinstance(d_or_table, Record) else None
        return compare_rows(as_table(d_or_table), record, f_high, methods, drift)
    if not isinstance(d_or_table, Derivation):
        raise InputError(
            f"compare takes the result of derive or discrete, a Table or a Record, not {excerpt(repr(d_or_table))}"
        )
    if f_high is not None or drift:
        raise InputError("a derivation has its own f_high and its own drift; give it to derive")
    formula = _sampled(d_or_table, values, tau)
    wanted = usual_methods(formula.verdict) if methods is None else methods
    return Comparison(formula, *spectra_by(_in_order(wanted, METHODS), formula))
