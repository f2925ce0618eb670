"""All that a user does with the result of one generated formula. Where the oracle has a number, so must the result."""

import contextlib
import io
import json
import math
import pickle
import random
import re
import tempfile
import warnings
from pathlib import Path

import formulas
import mpmath as mp
import numpy as np
import oracle
import quadrature
import routes
import sympy as sp
from tally import Tally

import allanpsd as ap
from allanpsd.cli import main

F, TAU = ap.analytic.f, ap.analytic.tau
RANKS = ("refused", "integral", "approximate", "series", "exact")
_ACCURACY, _DERIVATIVE, _TEXTBOOK = 1e-5, 1e-3, 0.012


def _rank(result):
    if isinstance(result, sp.Expr):
        return "integral" if result.has(sp.Integral) else "exact"
    if result.exact is not None:
        return "exact"
    if getattr(result, "series", None) is not None:
        return "series"
    return "refused" if result.denials else "approximate"


def outcome(case, package=ap):
    """One of RANKS."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", package.AccuracyWarning)
            return _rank(case.run(package))
    except package.InputError:
        return "refused"


def command(*words):
    """The standard output, or None after a refusal."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        status = main([str(word) for word in words])
    assert status in (0, 2) and "Warning" not in err.getvalue(), err.getvalue()
    assert not re.search("encountered in|Stable[0-9]", out.getvalue() + err.getvalue()), err.getvalue()
    return out.getvalue() if status == 0 else None


def _reports(case, rng):
    words = ["deviation" if case.variable == "f" else "derive", f" {case.text}", "--kind", case.kind]
    words += ["--variance"] if case.variable == "tau" and case.is_variance else []
    words += [] if case.f_high is None else ["--f-high", case.f_high]
    printed = command(*words, "--json", *rng.choice([[], ["--latex"]]))  # which also makes the report for a person
    assert printed is None or json.loads(printed)
    return printed is not None


def _point(expr, values, **variables):
    return {symbol: (values | variables)[symbol.name] for symbol in expr.free_symbols}


def number(expr, values, **variables):
    """By `subs` and `evalf`."""
    value = expr.subs({s: sp.Float(str(x), 40) for s, x in _point(expr, values, **variables).items()}).evalf()
    if value.has(sp.Derivative) and value.has(sp.zeta):
        raise ap.InputError("SymPy has no value for ζ′")
    assert value.is_number, f"evalf gives {str(value)[:100]}"
    return float(value) if value.is_real else math.nan


def _lambdified(expr, values, **variables):
    point = _point(expr, values, **variables)
    with np.errstate(all="ignore"):
        return complex(sp.lambdify(list(point), expr)(*map(np.float64, point.values()))).real


def _as_sympy_object(expr):
    assert pickle.loads(pickle.dumps(expr)).free_symbols == expr.free_symbols
    assert str(expr) and sp.latex(expr) and repr(ap.show(expr)) and ap.show(expr)._repr_markdown_()
    for printer in (sp.pycode, sp.ccode, sp.octave_code):
        with contextlib.suppress(NotImplementedError):  # SymPy's refusal
            try:
                code = printer(expr)
            except ValueError as error:
                assert "Piecewise" in str(error) or "not supported" in str(error), error
            else:
                assert not re.search(r"numeric\.|analytic\.|Stable", code), "its code needs this process"


def _saved(spectrum, f):
    with tempfile.TemporaryDirectory() as folder:
        spectrum.save(Path(folder, "s.json"))
        loaded = ap.load(Path(folder, "s.json"))
    for copy in (loaded, pickle.loads(pickle.dumps(spectrum))):
        Tally().near(copy(f), spectrum(f), 1e-9, "the saved spectrum")  # no oracle, so it does not count


def _cutoff(case, values):
    return np.inf if case.f_high is None else values.get(case.f_high, case.f_high)


def _true_variance(case, values, tau):
    density, lines = formulas.spectrum_of(case, values)
    return quadrature.variance(density, tau, case.kind, _cutoff(case, values), lines)


def _is_known(truth):
    return truth.error < 1e-3 * abs(truth.value) < np.inf


def _hold(tally, evaluate, truth, accuracy, what):
    """`evaluate` may refuse only where the oracle has no finite value."""
    with tally.answered_unless(lambda _: not _is_known(truth)):
        found = evaluate()
        if truth.value == np.inf:
            assert not math.isfinite(found), f"{what}: {found:.9g}, but the integral diverges"
        elif _is_known(truth):
            tally.agree(found, truth.value, accuracy * abs(truth.value) + 10 * truth.error, what)


def _forward_derivatives(tally, case, variance, values, tau):
    for symbol in sorted(variance.free_symbols, key=str):
        at = (values | {"tau": tau})[symbol.name]
        step = 1e-4 * (1 if symbol.name in formulas.EXPONENTS else at)
        moved = [values | {"tau": tau, symbol.name: at + n * step} for n in (-2, -1, 1, 2)]
        truths = [_true_variance(case, point, point.pop("tau")) for point in moved]
        near, far = ((truths[2 + n].value - truths[1 - n].value) / (2 * (n + 1) * step) for n in (0, 1))
        error = 10 * abs(near - far) + 10 * max(truth.error for truth in truths) / step
        is_known = all(map(_is_known, truths))
        with tally.answered_unless(lambda _, is_known=is_known: not is_known):
            found = number(variance.diff(symbol), values, tau=tau)
            if is_known:
                allowed = error + _DERIVATIVE * abs(near) + 1e-9 * abs(truths[0].value) / step
                tally.agree(found, near, allowed, f"the derivative in {symbol} at {values}, tau = {tau}")


def _edges(case, values):
    """The frequencies at which the formula may have a cut-off."""
    scales = [*re.findall(r"(?:step|Heaviside)\(([\w.]+) - f|f < ([\w.]+)", case.text), (case.f_high,)]
    return [float(values.get(name, name)) for names in scales for name in names if name]


def _is_no_spectrum(case, values):
    """Whether the formula is negative somewhere, or zero everywhere."""
    density, lines = formulas.spectrum_of(case, values)
    sampled = density(np.geomspace(1e-20, min(1e20, _cutoff(case, values)), 4001))
    powers = [power for f, power in lines if f <= _cutoff(case, values)]
    return bool((sampled < 0).any() or min(powers, default=0) < 0 or not (sampled.any() or any(powers)))


def _diverges_far_out(case, values):
    """By the slope beyond the reach of quadrature, where a weak term may take over."""
    low, high = formulas.slope_range(case.kind, of_deviation=False)
    ends = {-1: high, 1: low} if case.f_high is None else {-1: high}
    for end, limit in ends.items():
        near, far = (abs(_stated(case, values, f"1.37e{end * decades}")) for decades in (100, 200))
        mu = -1 - float(mp.log10(far / near)) / (100 * end) if near > 0 and far > 0 else math.nan
        if end * (mu - limit) < 1e-6:
            return True
    return False


def _forward_at(tally, case, textbook, variance, values, tau):
    truth, where = _true_variance(case, values, tau), f"at {values}, tau = {tau}"
    copy = pickle.loads(pickle.dumps(variance))
    _hold(tally, lambda: number(variance, values, tau=tau), truth, _ACCURACY, f"evalf {where}")
    _hold(tally, lambda: _lambdified(copy, values, tau=tau), truth, _ACCURACY, f"lambdify {where}")
    if textbook != variance and not _is_no_spectrum(case, values) and "- 40" not in case.text:
        long = 50 / min(_edges(case, values))
        expected, what = _true_variance(case, values, long), f"the short form at {values}, tau = {long}"
        _hold(tally, lambda: number(textbook, values, tau=long), expected, _TEXTBOOK, what)
    with tally.answered_unless(lambda _: _is_no_spectrum(case, values) or not _is_known(truth)):
        spectrum = ap.FormulaPSD.from_quantity(case.text, "sy", values, case.f_high)
        _saved(spectrum, 0.37)
        _hold(tally, lambda: float(spectrum.deviation(tau, case.kind)) ** 2, truth, _ACCURACY, f"FormulaPSD {where}")


def _forward(tally, case, rng):
    points = [
        (values, float(f"{10 ** rng.uniform(-2, 2):.3g}") / (values.get("T", 1) if rng.random() < 0.5 else 1))
        for values in formulas.value_sets(case, rng)
    ]

    def may_diverge(_):
        return any(not _is_known(_true_variance(case, *at)) or _diverges_far_out(case, at[0]) for at in points)

    with tally.answered_unless(may_diverge):
        textbook = case.run(ap)
        variance = ap.forward(case.text, case.kind, case.f_high, asymptotic=False)
        tally.outcome = _rank(textbook)
    if tally.outcome == "refused":
        return
    _as_sympy_object(textbook)
    ap.asymptotes(textbook)
    for values, tau in points:
        _forward_at(tally, case, textbook, variance, values, tau)
    _forward_derivatives(tally, case, variance, *points[0])


def _stated(case, values, tau):
    """The variance in mpmath, with the sign of the formula; or NaN."""
    try:
        with mp.workdps(60):
            value = formulas.precise_value(case, str(tau), values)
            return value if case.is_variance else value * abs(value)
    except (ArithmeticError, ValueError, mp.libmp.NoConvergence):
        return mp.nan


def _variance(case, values, tau):
    """The square of a deviation is positive, whatever its own sign."""
    stated = float(_stated(case, values, tau))
    return stated if case.is_variance else abs(stated)


def _local_values(tally, case, d, values, tau):
    """σ² and μ."""
    variance = _stated(case, values, tau)
    if not 1e-200 < variance < 1e200:
        return
    where = f"at {values}, tau = {tau}"
    tally.agree(number(d.variance, values, tau=tau), float(variance), float(1e-9 * variance), f"σ² {where}")
    with mp.workdps(60):
        mu = float(mp.log(_stated(case, values, mp.mpf(str(tau)) * (1 + mp.mpf(10) ** -25)) / variance) * 10**25)
    tally.agree(number(d.mu, values, tau=tau), mu, 1e-8 * (1 + abs(mu)), f"μ {where}")


def _explicit_derivatives(d, values, f):
    """`diff` of the PSD must agree with its own values. That is no oracle, so it is not counted."""
    psd, tally = d.explicit.replace(sp.DiracDelta, lambda *_: 0), Tally()
    values = values | {"f_H": 1e7}
    value = number(psd, values, f=f)
    # Where the sum is exactly zero, as for τ², its value is only the rounding of the 70-digit weights.
    is_rounding = abs(value) < 1e-60 * abs(number(d.variance, values, tau=0.3 / f)) / f
    if is_rounding or not 1e-200 < abs(value) < 1e200:
        return
    for symbol in sorted(psd.free_symbols, key=str):
        at = (values | {"f": f})[symbol.name]
        step = 1e-5 * abs(at)
        ends = [number(psd, values | {"f": f, symbol.name: at + n * step}) for n in (-2, -1, 1, 2)]
        if np.ptp(ends) > 0.1 * abs(value):  # a chirp, which these steps do not resolve
            continue
        near, far = (ends[2] - ends[1]) / (2 * step), (ends[3] - ends[0]) / (4 * step)
        found = number(psd.diff(symbol).replace(sp.DiracDelta, lambda *_: 0), values, f=f)
        allowed = 10 * abs(near - far) + _DERIVATIVE * abs(near) + 1e-9 * abs(value) / step
        tally.agree(found, near, allowed, f"the derivative of explicit in {symbol} at {values}, f = {f}")


def _of_unit_drift(kind, tau):
    if kind == "tdev":
        return tau**4 / 6
    return tau**2 / 2 * float(oracle.kernel(kind, mp.mpf(1e-9))) / 1e-18


def _of_drifts(case, values, tau, rate_squared, notes):
    """The variance that a spectrum leaves out: that of a linear drift, and of a quadratic one if a note says so."""
    variance = rate_squared * _of_unit_drift(case.kind, tau)
    if any("is a quadratic drift" in note for note in notes):
        near, far = (_stated(case, values, x) / mp.mpf(x) ** 4 for x in ("1e60", "1e90"))
        variance += float(far) * tau**4 if abs(near - far) < 1e-9 * abs(far) else 0
    return variance


_FAR_TAUS = [f"1.37e{n}" for n in (-40, -25, -8, -4, -2, -1, 0, 1, 2, 4, 8, 25, 40)]
_UNSURE = 0.07  # of a mean slope over 15 decades, which a logarithm or an oscillation moves so far


def _may_have_no_spectrum(case, values):
    """Whether the variance is not positive somewhere, or ends at or beyond the range of slopes of its kind.

    At the ends of that range are a drift, and phase noise, which has a spectrum only with a cut-off.
    """
    variances = [_stated(case, values, tau) for tau in _FAR_TAUS]
    if not all(0 < variance < mp.inf for variance in variances):
        return True
    low, high = formulas.slope_range(case.kind, of_deviation=True)
    slopes = [float(mp.log10(later / earlier)) / 15 for earlier, later in (variances[:2], variances[-2:])]
    if not all(low + _UNSURE < slope < high - _UNSURE for slope in slopes):
        return True
    # Between the ends too: no spectrum lets a variance fall or rise that steeply for six decades.
    stretches = [[_stated(case, values, f"1.37e{n + step}") for step in (0, 6)] for n in range(-15, 10, 6)]
    return not all(0 < a < mp.inf and 1e6 ** (low - _UNSURE) < b / a < 1e6 ** (high + _UNSURE) for a, b in stretches)


def _round_trip(tally, case, d, values, rng):
    """The spectrum gives the formula back as closely as it says, by the tests' own quadrature."""
    spectrum = ap.to_spectrum(d, values=values)
    _saved(spectrum, 0.37)
    row = rng.randrange(spectrum.source.tau.size)
    tau, claimed = float(spectrum.source.tau[row]), spectrum.round_trip.residuals[row]
    drift = _of_drifts(case, values, tau, spectrum.drift**2, spectrum.notes)
    stated = _variance(case, values, tau)
    truth = quadrature.variance(spectrum, tau, case.kind, spectrum.f_high or np.inf, spectrum.lines)
    if stated - drift > 1e-6 * stated and claimed > -0.999:  # at −100 % the residual has no digits left
        what = f"the round trip at {values}, tau = {tau}"
        _hold(tally, lambda: (stated - drift) * (1 + claimed) ** 2, truth, 1e-4, what)
    if spectrum.method == "exact" and case.f_high is None:
        assert spectrum.round_trip.error < 1e-4, f"the exact PSD is off by {spectrum.round_trip} at {values}"
    if case.f_high is not None:
        try:
            spectrum.deviation(tau)
        except ap.InputError as error:
            assert "f_high" not in str(error), "it asks for the cut-off that was given"


def _symbolic_psd(tally, case, d, values, tau):
    """The exact PSD in its symbols, which is not derived again for these values."""
    if case.f_high is not None or d.exact.has(sp.DiracDelta):
        return
    if math.isnan(number(d.exact, values, f=1.0)):
        assert _may_have_no_spectrum(case, values), f"the exact PSD is NaN at {values}"
        return
    point = _point(d.exact, values, f=0)
    function = sp.lambdify([F, *(point.keys() - {F})], d.exact)
    others = [point[symbol] for symbol in point.keys() - {F}]
    truth = quadrature.variance(lambda f: function(f, *others) + 0 * f, tau, case.kind)
    drift = _of_drifts(case, values, tau, number(d.drift**2, values), d.notes)
    stated = _variance(case, values, tau)
    if abs(stated - drift) > 1e-6 * abs(stated):
        _hold(tally, lambda: stated - drift, truth, _ACCURACY, f"the exact PSD at {values}, tau = {tau}")


def _derive(tally, case, rng):
    points = [(values, float(f"{10 ** rng.uniform(-2, 2):.3g}") * 1.0007) for values in formulas.value_sets(case, rng)]
    with tally.answered_unless(lambda _: not any(1e-200 < _stated(case, *point) < 1e200 for point in points)):
        d = case.run(ap)
        tally.outcome = _rank(d)
        _derived(tally, case, d, points, rng)


def _derived(tally, case, d, points, rng):
    assert repr(d) and d._repr_markdown_() and repr(d.steps) and d.steps._repr_markdown_()
    assert all(line.isascii() for line in d._repr_markdown_().split("$$")[1::2]), "pdfLaTeX cannot read it"
    assert pickle.loads(pickle.dumps(d)) == d
    assert len(d.asymptotes) == 2
    for index, (values, tau) in enumerate(points):
        _local_values(tally, case, d, values, tau)
        if d.exact is not None:
            _symbolic_psd(tally, case, d, values, tau)
        if index == 0:
            with tally.answered_unless(lambda _, values=values: _may_have_no_spectrum(case, values)):
                _as_sympy_object(d.explicit if d.series is None else d.series)
                _explicit_derivatives(d, values, 0.3 / tau)
        if index == min(1, len(points) - 1):  # the time constants from 1e-6 to 1e6 s
            with tally.answered_unless(lambda _, values=values: _may_have_no_spectrum(case, values)):
                routes.check_results(tally, case, d, values, routes.far_point(case, values, rng))
        if index in (0, 1):
            with tally.answered_unless(lambda _, values=values: _may_have_no_spectrum(case, values)):
                _round_trip(tally, case, d, values, rng)


def check(case):
    """What was compared. Raises for a fault."""
    rng, tally = random.Random(str(case)), Tally("refused")
    with warnings.catch_warnings(), np.errstate(under="ignore"):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        is_reported = _reports(case, rng)
        (_forward if case.variable == "f" else _derive)(tally, case, rng)
    assert is_reported or tally.outcome == "refused" or not case.names, "the command refuses what the library answers"
    return tally
