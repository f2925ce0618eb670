"""All that a user does with the result of one generated formula. A refusal is allowed; a wrong number is not."""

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
import sympy as sp

import allanpsd as ap
from allanpsd.cli import main

F, TAU = ap.analytic.f, ap.analytic.tau
RANKS = ("refused", "integral", "approximate", "series", "exact")
_ACCURACY, _DERIVATIVE, _TEXTBOOK = 1e-5, 1e-3, 0.012


def refusable():
    return contextlib.suppress(ap.InputError)


def outcome(case, package=ap):
    """One of RANKS."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", package.AccuracyWarning)
            result = case.run(package)
            if case.variable == "f":
                return "integral" if result.has(sp.Integral) else "exact"
            if result.exact is not None:
                return "exact"
            if getattr(result, "series", None) is not None:
                return "series"
            return "refused" if result.denials else "approximate"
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


def _point(expr, values, **variables):
    return {symbol: (values | variables)[symbol.name] for symbol in expr.free_symbols}


def number(expr, values, **variables):
    """By `subs` and `evalf`. NaN stands for a refusal too."""
    try:
        value = expr.subs({s: sp.Float(str(x), 40) for s, x in _point(expr, values, **variables).items()}).evalf()
    except ap.InputError:
        return math.nan
    if value.has(sp.Derivative) and value.has(sp.zeta):  # SymPy has no value for ζ′
        return math.nan
    assert value.is_number, f"evalf gives {str(value)[:100]}"
    return float(value) if value.is_real else math.nan


def _lambdified(expr, values, **variables):
    point = _point(expr, values, **variables)
    try:
        with np.errstate(all="ignore"):
            return complex(sp.lambdify(list(point), expr)(*map(np.float64, point.values()))).real
    except ap.InputError:
        return math.nan


def agree(found, expected, allowed, what):
    """NaN is no wrong number."""
    assert not abs(found - expected) > allowed + 1e-250, f"{what}: {found:.9g}, but it should be {expected:.9g}"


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
        agree(float(copy(f)), float(spectrum(f)), 1e-9 * float(spectrum(f)), "the saved spectrum")


def _cutoff(case, values):
    return np.inf if case.f_high is None else values.get(case.f_high, case.f_high)


def _true_variance(case, values, tau):
    density, lines = formulas.spectrum_of(case, values)
    return quadrature.variance(density, tau, case.kind, _cutoff(case, values), lines)


def _hold(found, truth, accuracy, what):
    if truth.value == np.inf:
        assert not math.isfinite(found), f"{what}: {found:.9g}, but the integral diverges"
    elif truth.error < 1e-3 * abs(truth.value):
        agree(found, truth.value, accuracy * abs(truth.value) + 10 * truth.error, what)


def _forward_derivatives(case, variance, values, tau):
    for symbol in sorted(variance.free_symbols, key=str):
        at = (values | {"tau": tau})[symbol.name]
        step = 1e-4 * (1 if symbol.name in formulas.EXPONENTS else at)
        moved = [values | {"tau": tau, symbol.name: at + n * step} for n in (-2, -1, 1, 2)]
        truths = [_true_variance(case, point, point.pop("tau")) for point in moved]
        found = number(variance.diff(symbol), values, tau=tau)
        near, far = ((truths[2 + n].value - truths[1 - n].value) / (2 * (n + 1) * step) for n in (0, 1))
        error = 10 * abs(near - far) + 10 * max(truth.error for truth in truths) / step
        if math.isfinite(error):
            allowed = error + _DERIVATIVE * abs(near) + 1e-9 * abs(truths[0].value) / step
            agree(found, near, allowed, f"the derivative in {symbol} at {values}, tau = {tau}")


def _edges(case, values):
    """The frequencies at which the formula may have a cut-off."""
    scales = [*re.findall(r"(?:step|Heaviside)\(([\w.]+) - f|f < ([\w.]+)", case.text), (case.f_high,)]
    return [float(values.get(name, name)) for names in scales for name in names if name]


def _forward(case, rng):
    textbook = case.run(ap)
    variance = ap.forward(case.text, case.kind, case.f_high, asymptotic=False)
    _as_sympy_object(textbook)
    ap.asymptotes(textbook)
    for index, values in enumerate(formulas.value_sets(case, rng)):
        tau = float(f"{10 ** rng.uniform(-2, 2):.3g}") / (values.get("T", 1) if rng.random() < 0.5 else 1)
        truth, where = _true_variance(case, values, tau), f"at {values}, tau = {tau}"
        _hold(number(variance, values, tau=tau), truth, _ACCURACY, f"evalf {where}")
        _hold(_lambdified(pickle.loads(pickle.dumps(variance)), values, tau=tau), truth, _ACCURACY, f"lambdify {where}")
        if index == 0:
            _forward_derivatives(case, variance, values, tau)
        if textbook != variance:
            long = 50 / min(_edges(case, values))
            expected = _true_variance(case, values, long)
            if (
                formulas.spectrum_of(case, values)[0](np.geomspace(1e-9, 1e9, 99)) >= 0
            ).all() and "- 40" not in case.text:
                _hold(
                    number(textbook, values, tau=long), expected, _TEXTBOOK, f"the short form at {values}, tau = {long}"
                )
        with refusable():
            spectrum = ap.FormulaPSD.from_quantity(case.text, "sy", values, case.f_high)
            _saved(spectrum, 0.37)
            _hold(float(spectrum.deviation(tau, case.kind)) ** 2, truth, _ACCURACY, f"FormulaPSD {where}")


def _stated(case, values, tau):
    with mp.workdps(60):
        return formulas.precise_value(case, str(tau), values) ** (1 if case.is_variance else 2)


def _local_values(case, d, values, tau):
    """σ², μ, and the derivatives of σ²."""
    try:
        variance = _stated(case, values, tau)
    except (ArithmeticError, ValueError, mp.libmp.NoConvergence):
        return
    if not 1e-200 < variance < 1e200:
        return
    agree(number(d.variance, values, tau=tau), float(variance), 1e-9 * variance, f"σ² at {values}, tau = {tau}")
    with mp.workdps(60):
        mu = mp.log(_stated(case, values, mp.mpf(str(tau)) * (1 + mp.mpf(10) ** -25)) / variance) * 10**25
    agree(number(d.mu, values, tau=tau), float(mu), 1e-8 * (1 + abs(mu)), f"μ at {values}, tau = {tau}")


def _explicit_values(d, values, f):
    """`evalf`, `lambdify` and `diff` of the PSD must agree with one another."""
    psd = d.explicit.replace(sp.DiracDelta, lambda *_: 0)
    values = values | {"f_H": 1e7}
    value = number(psd, values, f=f)
    # The octave sum of τ² is zero, but for the rounding of its weights. What is left then has no digits to compare.
    if not 1e-200 < abs(value) < 1e200 or abs(value) < 1e-12 * abs(number(d.variance, values, tau=1 / f)) / f:
        return
    agree(_lambdified(psd, values, f=f), value, 1e-4 * abs(value), f"lambdify of explicit at {values}, f = {f}")
    for symbol in sorted(psd.free_symbols, key=str):
        at = (values | {"f": f})[symbol.name]
        step = 1e-5 * abs(at)
        ends = [number(psd, values | {"f": f, symbol.name: at + n * step}) for n in (-2, -1, 1, 2)]
        near, far = (ends[2] - ends[1]) / (2 * step), (ends[3] - ends[0]) / (4 * step)
        found = number(psd.diff(symbol).replace(sp.DiracDelta, lambda *_: 0), values, f=f)
        allowed = 10 * abs(near - far) + _DERIVATIVE * abs(near) + 1e-9 * abs(value) / step
        agree(found, near, allowed, f"the derivative of explicit in {symbol} at {values}, f = {f}")


def _of_unit_drift(kind, tau):
    if kind == "tdev":
        return tau**4 / 6
    return tau**2 / 2 * float(oracle.kernel(kind, mp.mpf(1e-9))) / 1e-18


def _round_trip(case, d, values, rng):
    """The spectrum gives the formula back as closely as it says, by the tests' own quadrature."""
    spectrum = ap.to_spectrum(d, values=values)
    _saved(spectrum, 0.37)
    row = rng.randrange(spectrum.source.tau.size)
    tau, claimed = float(spectrum.source.tau[row]), spectrum.round_trip.residuals[row]
    drift = spectrum.drift**2 * _of_unit_drift(case.kind, tau)
    stated = float(_stated(case, values, tau))
    truth = quadrature.variance(spectrum, tau, case.kind, spectrum.f_high or np.inf, spectrum.lines)
    if stated - drift > 1e-6 * stated and claimed > -0.999:  # at −100 % the residual has no digits left
        _hold((stated - drift) * (1 + claimed) ** 2, truth, 1e-4, f"the round trip at {values}, tau = {tau}")
    if spectrum.method == "exact" and case.f_high is None:
        assert spectrum.round_trip.error < 1e-4, f"the exact PSD is off by {spectrum.round_trip} at {values}"
    if case.f_high is not None:
        try:
            spectrum.deviation(tau)
        except ap.InputError as error:
            assert "f_high" not in str(error), "it asks for the cut-off that was given"


def _symbolic_psd(case, d, values, tau):
    """The exact PSD in its symbols, which is not derived again for these values."""
    if case.f_high is not None or d.exact.has(sp.DiracDelta) or math.isnan(number(d.exact, values, f=1.0)):
        return
    point = _point(d.exact, values, f=0)
    function = sp.lambdify([F, *(point.keys() - {F})], d.exact)
    others = [point[symbol] for symbol in point.keys() - {F}]
    truth = quadrature.variance(lambda f: function(f, *others) + 0 * f, tau, case.kind)
    drift = number(d.drift**2, values) * _of_unit_drift(case.kind, tau)
    stated = float(_stated(case, values, tau))
    if abs(stated - drift) > 1e-6 * abs(stated):
        _hold(stated - drift, truth, _ACCURACY, f"the exact PSD at {values}, tau = {tau}")


def _derive(case, rng):
    d = case.run(ap)
    assert repr(d) and d._repr_markdown_() and repr(d.steps) and d.steps._repr_markdown_()
    assert all(line.isascii() for line in d._repr_markdown_().split("$$")[1::2]), "pdfLaTeX cannot read it"
    assert pickle.loads(pickle.dumps(d)) == d
    assert len(d.asymptotes) == 2
    for index, values in enumerate(formulas.value_sets(case, rng)):
        tau = float(f"{10 ** rng.uniform(-2, 2):.3g}") * 1.0007
        _local_values(case, d, values, tau)
        if d.exact is not None:
            _symbolic_psd(case, d, values, tau)
        with refusable():
            if index == 0:
                _as_sympy_object(d.explicit if d.series is None else d.series)
                _explicit_values(d, values, 0.3 / tau)
        with refusable():
            if index in (0, 1):
                _round_trip(case, d, values, rng)


def check(case):
    """Raises for a fault."""
    rng = random.Random(str(case))
    with warnings.catch_warnings(), np.errstate(under="ignore"):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        _reports(case, rng)
        with refusable():
            (_forward if case.variable == "f" else _derive)(case, rng)
