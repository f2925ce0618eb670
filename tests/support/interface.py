"""What a release offers, as plain data. Run against a release, it writes that release's samples into a folder."""

import contextlib
import functools
import inspect
import io
import json
import pickle
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import sympy as sp

import allanpsd as ap
from allanpsd.cli import build_parser, main

DATA = Path(__file__).parents[1] / "data"
EXAMPLES = DATA / "examples"  # frozen, so that the project's own examples can be corrected
FOLDERS = {
    "1.0.0": DATA / "v1",
    "1.1.0": DATA / "v2",
    "1.2.0": DATA / "v3",
    "1.3.0": DATA / "1.3.0",
    "1.4.0": DATA / "1.4.0",
}
RUNS = [
    ["derive", "sqrt(a^2/tau + b^2)"],
    ["derive", "sqrt(1/tau + 1)", "-o", "s.json"],
    ["derive", "1/sqrt(1 + tau)", "--method", "corrected", "-o", "s.json"],
    ["derive", "1/(tau^-1.5 + tau^1.5)", "--variance", "-o", "s.json"],
    ["convert", "{examples}/rafs.csv"],
    ["convert", "{examples}/rafs.csv", "--method", "piecewise"],
    ["deviation", "h0"],
    ["deviation", "2", "--tau", "1"],
    ["deviation", "{examples}/phase_noise.csv", "--carrier", "1e7"],
    ["simulate", "2", "-n", "9"],
    ["covariance", "2", "--tau", "1"],
    ["limits"],
    ["derive", "a/sqrt(tau + T)", "--steps", "--set", "a=1", "T=3", "--method", "explicit", "-o", "s.json"],
    ["measure", "{data}/v2/record.txt"],
    ["convert", "{data}/v2/record.txt"],
    ["estimate", "{examples}/rafs.csv"],
    ["estimate", "{data}/v2/record.txt", "--model", "imu", "--record", "angle", "--unit", "deg"],
    ["deviation", "{data}/v2/piecewise.json"],
    ["state-space", "2 + 1/f^2", "--dt", "1"],
    ["derive", "1/(tau + 1)", "--variance", "--tau-range", "1", "100", "--method", "series", "-o", "s.json"],
    ["derive", "sqrt(1/tau + 1)", "--to", "mdev"],
    ["deviation", "{data}/v3/sum.json"],
    ["budget", "1e-26/f^2", "2e-22", "--lock", "1e-3", "--time-error", "100", "--jitter", "1", "10"],
    ["budget", "1e-26", "--carrier", "2e14", "--linewidth", "1"],
    ["budget", "--carrier", "1e7", "2e-22", "{data}/v3/piecewise.json", "--filter", "1/(1 + s)"],
    ["derive", "1/tau + tau", "--variance", "--kind", "sample(2, 1.5)", "--to", "adev", "--latex"],
    ["deviation", "h0 + hm2/f^2", "--kind", "triangle"],
    ["limits", "--kind", "mhdev"],
    ["budget", "{examples}/uso.csv", "{examples}/rafs.csv", "--lock", "1e-3", "--time-error", "86400"],
    ["derive", "max(a/sqrt(tau), b)", "--set", "a=3", "b=1", "-o", "s.json"],
    ["derive", "Sqrt[a^2/tau + b^2]", "--notation", "mathematica"],
    ["derive", "a/sqrt(tau + T)", "--set", "a=1", "T=3", "-o", "s.json"],
    ["derive", "1/(tau + 1)^0.6", "--variance", "--kind", "hdev"],
    ["convert", "{data}/v2/record.txt", "--gate", "0.25"],
]
# Texts whose reading may change for new input, but not for what was saved. Each has the values of its parameters.
TEXTS = {
    "latex": (r"\frac{h_{0}}{1 + (2\pi X T)^{2}} + \frac{h_{-1}}{\sqrt{X}}", {"h_0": 2, "T": 3, "h_m1": 0.5}),
    "latex_products": (
        r"\Gamma(1+b) \theta(2+b) \Delta\nu \gamma(2+b)/(1 + X/\mathrm{s})",
        {"Gamma": 2, "theta": 3, "Delta": 5, "nu": 7, "b": 0.5, "s": 4},
    ),
    "matlab": ("(1 + sinc(X).^2)./(1 + X.^0.5)", {}),
    "matlab_numbers": ("(abs(1./(1+1i*X/c)).^2 + 1d-12)./(1 + X)", {"i": 2, "c": 3, "d": 20}),
}
# The same from 1.4.0 on, with the notation that was named, if any.
PASTED = {
    "plain_named": ("h/(1 + (X/c)²) + 2π b/√(X)", "plain", {"h": 2, "c": 3, "b": 0.5}),
    "latex_named": (
        r"\frac{h_0}{\left|1 + i X T\right|^{2}} + \Gamma(1+b)\, h_2X^{-1/2}",
        "latex",
        {"h_0": 2, "T": 3, "b": 0.5, "h_2": 7},
    ),
    "latex_guessed": (
        r"\frac{\Delta\nu}{1 + X/(2\,\mathrm{kHz})} + {b \over \sqrt{X}} \ln 2 \label{eq:1}",
        None,
        {"Delta_nu": 2, "b": 0.5},
    ),
    "latex_bracket": (r"\frac{h_{0}}{1 + a (X)} + b_{1} (X)^{-1/2}", None, {"h_0": 2, "a": 3, "b_1": 0.5}),
    "latex_cases": (
        r"\begin{cases} h & \text{for } X < 1 \\ h X^{-1/2} & \text{otherwise} \end{cases}",
        None,
        {"h": 2},
    ),
    "mathematica_named": ("h E^(-X/c) + 2*^-1 b/Sqrt[X]", "mathematica", {"h": 2, "c": 3, "b": 0.5}),
    "mathematica_guessed": (r"Subscript[h, 0]/(1 + X \[Nu]) + Log[2, 8] X^(-1/2)", None, {"h_0": 2, "nu": 3}),
    "matlab_named": ("(1 + sinc(X).^2)./(1 + X.^0.5) + 1d-2*2^3^-1; % a remark", "matlab", {}),
    "matlab_guessed": ("h./(1 + X.^0.5) + 2.5d-1", None, {"h": 2}),
    "numpy_named": ("(1 + sinc(X)**2)/np.hypot(1, X**0.25)  # a remark", "numpy", {}),
    "numpy_guessed": ("h*np.exp(-X/c) + np.e/np.sqrt(X)", None, {"h": 2, "c": 3}),
}


def parameters(function):
    """[name, kind, default] of each argument."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


@contextlib.contextmanager
def _ambiguous_by_design():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* is read as ")
        yield


def _marked(text, variable, notation):
    """As the command marks a text with its ``--notation``."""
    text = text.replace("X", f" {variable}")
    return text if notation is None else ap.analytic.expressions.notations.Typed(text, notation)


@_ambiguous_by_design()
def _derived(text, notation=None):
    return ap.derive(_marked(text, "tau", notation), variance=True)


@_ambiguous_by_design()
def _pasted_spectra():
    return {name: ap.FormulaPSD(_marked(text, "f", notation), at) for name, (text, notation, at) in PASTED.items()}


def _gated_table():
    tau = 2.0 ** np.arange(8)
    return ap.Table(tau, np.sqrt(4e-22 / tau + 1e-26 * tau), tau0=1, duration=1e5, gate=0.5)


@functools.cache
def samples():
    """One result of each kind, by name."""
    table = ap.Table([1, 10, 100], [3e-12, 1e-12, 8e-13], [1e-14, 2e-14, 5e-14], "mdev", 1, 1000, ("a note",))
    derivation = ap.derive("sqrt(a^2/tau + b^2)")
    explored = ap.derive("sqrt(1/tau + 1 + tau)")
    assert explored.corrected.has(ap.analytic.tau) and explored.asymptotes  # so that the pickle holds their caches
    summed = ap.derive("1/sqrt(tau + 3)")
    assert summed.explicit.has(ap.analytic.f) and summed.steps and summed.continuous
    tau = 2.0 ** np.arange(10)
    gyro = ap.Table(tau, np.sqrt(9 / tau + tau / 300), tau0=1, duration=1e5, unit="deg/h")
    estimate = ap.estimate(gyro, "imu")
    assert estimate.spectrum.unit and estimate.derivation
    fit, white = ap.convert(table), ap.FormulaPSD("2e-24")
    series = ap.derive("1/(tau + 1)", variance=True)
    assert series.series.has(sp.Sum)
    return {
        "table": table,
        "record": ap.Record(np.sin(np.arange(20.0) ** 2), 0.5, ("a note",)),
        "derivation": derivation,
        "explored": explored,
        "symbolic_slope": ap.derive("b*tau^m", variance=True),
        "piecewise": ap.convert(table, method="piecewise"),
        "round_trip": ap.convert(table, method="piecewise").round_trip,
        "tabulated": ap.TabulatedPSD([1, 10, 100], [1e-24, 1e-25, 1e-23]),
        "formula": ap.FormulaPSD("h/(1 + f^2) + 1e-24*DiracDelta(f - 0.1)", {"h": 2e-24}, f_high=20),
        "exact": ap.to_spectrum(derivation, values={"a": 1e-12, "b": 1e-14}, tau=[1, 10]),
        "continuous": ap.to_spectrum(explored, "corrected", tau=[1, 10]),
        "integral": ap.forward("exp(-f)"),
        "tdev": ap.Table(tau, np.sqrt(tau), kind="tdev"),
        "gapped": ap.Record.from_frequency([*np.sin(np.arange(20.0) ** 2), np.nan, 1], 0.5, unit="deg/s", gaps="skip"),
        "summed": summed,
        "denied": ap.derive("tau^3"),
        "negative": ap.derive("1/tau + tau - 1.8", variance=True),
        "steps": derivation.steps,
        "explicit": ap.to_spectrum(summed, "explicit", tau=[1, 10]),
        "fit": fit,
        "estimate": estimate,
        "formula_estimate": ap.estimate(gyro, "sqrt(a^2/tau + b^2*tau)"),
        "estimated": estimate.spectrum,
        "state_space": ap.FormulaPSD("2 + 1/f^2").state_space(1),
        "comparison": ap.compare(explored, tau=[1, 3, 10]),
        "table_comparison": ap.compare(table),
        "markov": ap.forward("2/(1 + (2*pi*f)^2)"),
        "band": ap.forward("step(1 - f)/f"),
        "closed_form": ap.analytic.Z(ap.analytic.mu),
        "folding": ap.derive("sqrt(1/tau + a*tau - 1)").corrected,
        "limit_check": ap.analytic.check_limits()[0],
        "sum": fit + white,
        "filtered": fit.filtered("1/(1 + 30*s)"),
        "locked": ap.lock(fit, white, 0.01, 0.7),
        "series": ap.to_spectrum(series, "series", tau=[1, 10]),
        "series_derivation": series,
        "series_sum": series.series,
        "series_comparison": ap.compare(series, tau=[1, 3, 10]),
        "ranged": ap.derive("1 + tau^3", tau_range=(0.01, 0.5)),
        "open_integral": ap.forward("h*exp(-f^4)"),
        "complex_pole": ap.forward("1/(1 + (f - 2)^2)"),
        "matern": ap.forward("1/(1 + f^2)^(4/3)"),
        "ends": ap.asymptotes(ap.forward("h/(1 + f^2)")),
        "shown": ap.show(ap.forward("h/(1 + f^2)")),
        "note": series.notes[0],
        "special_point": ap.analytic.special_points()[0],
        "bridged": ap.Record.from_frequency([*np.sin(np.arange(20.0) ** 2), np.nan, 1], 0.5, gaps="bridge"),
        "markov_estimate": ap.estimate(gyro, "markov"),
        "dead_time": ap.derive("1/sqrt(tau + 3)", "sample(2, 1.5)"),
        "dead_time_curve": ap.derive("1/sqrt(tau + 3)", "sample(2, 1.5)").continuous,
        "typed_kernel": ap.derive("sqrt(a^2/tau + b^2)", "sin(z)^4*sin(z/2)^2/z^4"),
        "typed_kernel_curve": ap.derive("1/sqrt(tau + 3)", "sin(z)^4*sin(z/2)^2/z^4").frequency,
        "symbolic_dead_time": ap.analytic.J_inf(ap.analytic.mu, "sample(2, r)"),
        "mhdev_variance": ap.forward("h/(1 + f^2)", "mhdev"),
        "corner_sum": ap.derive("max(3/sqrt(tau), 1)").explicit,
        **saved_samples(),
        **{f"{name}_derivation": _derived(text) for name, (text, _) in TEXTS.items()},
        **{f"{name}_derivation": _derived(text, notation) for name, (text, notation, _) in PASTED.items()},
        "gated_table": _gated_table(),
        "lambda_table": ap.Table(tau, 1 / np.sqrt(tau), tau0=1, gate=2, counter="lambda"),
        "discrete_rows": ap.discrete([1, "T", 1e4], [3e-12, "s", 8e-13], "hdev"),
        "discrete_slopes": ap.discrete(["T"], "Q", mu=["m", 0.5]),
        "discrete_mask": ap.discrete("max(3e-12/sqrt(tau), 1e-13, 2e-15*tau^0.25)"),
        "discrete_variance": ap.discrete("max(a/sqrt(tau), b)").variance,
        "node": ap.analytic.node(ap.analytic.mu, sp.Rational(3, 10)),
        "incomplete": ap.analytic.I_part(ap.analytic.mu, ap.analytic.tau, "mdev"),
        "lag": ap.covariance("h/(1 + f^2)"),
        "stable_exact": ap.derive(ap.forward("h*exp(-f/c)"), variance=True),
    }


@functools.cache
def _as_released(text):
    """From 1.4.0 on, this reading of the text is that of a saved file."""
    notations = getattr(getattr(ap.analytic, "expressions", None), "notations", None)
    return notations.as_saved(text) if notations else text


def saved_samples():
    """The spectra that are kept as files too."""
    table = ap.Table([1, 10, 100], [3e-12, 1e-12, 8e-13], kind="sample(2, 1.5)")
    return {
        "dead_time_fit": ap.convert(table),
        "gated_fit": ap.convert(_gated_table()),
        "discrete_spectrum": ap.to_spectrum(ap.discrete("max(3e-12/sqrt(tau), 1e-13)")),
        **_pasted_spectra(),
        "triangle_sum": ap.to_spectrum(ap.derive("1/sqrt(tau + 3)", "triangle"), "explicit", tau=[1, 10]),
        **{
            name: ap.FormulaPSD(_as_released(text.replace("X", " f")), values) for name, (text, values) in TEXTS.items()
        },
    }


def names():
    """Each public name, with its arguments if it can be called."""
    found = {}
    for prefix, module in (("", ap), ("analytic.", ap.analytic), ("numeric.", ap.numeric)):
        for name in module.__all__:
            thing = getattr(module, name)
            is_class = inspect.isclass(thing) and not issubclass(thing, Exception)
            found[prefix + name] = parameters(thing) if is_class or inspect.isfunction(thing) else None
    for sample, result in samples().items():
        for name in dir(result) if not isinstance(result, sp.Expr) else ():
            if not name.startswith("_") or (name == "__call__"):
                member = getattr(result, name) if inspect.isfunction(getattr(type(result), name, None)) else None
                found[f"{sample}: {name}"] = parameters(member) if member else None
    return found


def flags():
    """Each option of each command."""
    (commands,) = (action for action in build_parser()._actions if action.dest == "command")
    return {
        f"{command} {flag}": {
            "nargs": action.nargs,
            "default": repr(action.default),
            "required": action.required,
            "choices": list(action.choices or ()),
        }
        for command, parser in commands.choices.items()
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def _keys(value, prefix):
    if isinstance(value, list) and value:
        return _keys(value[0], prefix)
    if not isinstance(value, dict):
        return []
    return [key for name, item in value.items() for key in [prefix + name, *_keys(item, f"{prefix}{name}.")]]


def json_keys(run):
    """The keys, dotted where they nest, that a command prints with --json."""
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()) as out,
    ):
        assert main([*(word.format(examples=EXAMPLES, data=DATA) for word in run), "--json"]) == 0
    return _keys(json.loads(out.getvalue()), "")


if __name__ == "__main__":
    target = Path(sys.argv[1])
    keys = {" ".join(run): json_keys(run) for run in RUNS}
    sections = {"names": names(), "flags": flags(), "json": keys}
    blocks = [
        f'"{title}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in section.items()) + "\n}"
        for title, section in sections.items()
    ]
    (target / "interface.json").write_text("{\n" + ",\n".join(blocks) + "\n}\n")
    for label, sample in samples().items():
        (target / "pickles" / f"{label}.pickle").write_bytes(pickle.dumps(sample))
    for label, spectrum in saved_samples().items():
        spectrum.save(target / f"{label}.json")
