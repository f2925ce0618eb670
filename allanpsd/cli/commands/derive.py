"""``allanpsd derive``."""

import argparse
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from analytic.derivation.expansions import MOST_TERMS
from analytic.derivation.stated import StatedVariance
from analytic.doubts import held_warnings, warn
from analytic.errors import InputError
from analytic.expressions import formula
from analytic.expressions.text import to_text
from analytic.notes import Code
from analytic.pairs.octaves import octave_sum
from analytic.pairs.written_contour import slope_symbol
from analytic.quantities import QUANTITIES, carrier as CARRIER, expressed, quantity_of
from analytic.statistics import statistic_of
from analytic.symbols import tau as TAU
from numeric import checks
from numeric.bridge.stable_form import bare
from numeric.verification.verdict import Verdict

from ...comparison import Comparison
from ...conversion import compare
from ...derivation import Derivation, derive, inversion_of
from ...discrete_algorithm import solution_of
from ...display import words
from ...display.equations import Equations
from ...display.latex import latex
from ...inversion import with_cutoff_symbol
from ...methods.registry import METHODS, usual_methods
from ...reports import derivations, steps
from ...reports.plotting import plot
from ...spectra.base import Spectrum
from ...transform import forward
from ...units.values import in_si
from .. import options, outputs
from ..outputs import variance_report


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "derive", run, "save the spectrum (.json), or a table of it (.csv)")
    parser.add_argument("formula", help='a formula in tau, such as "sqrt(a^2/tau + b^2)"')
    parser.add_argument("--variance", action="store_true", help="the formula is the variance, not the deviation")
    parser.add_argument("--method", choices=["best", *METHODS], default="best", help="which to save (default: best)")
    parser.add_argument("--steps", action="store_true", help="print each step, and the weights of the octave sum")
    parser.add_argument("--terms", type=int, metavar="N", help="also expand S_y at low and at high f, to N terms")
    parser.add_argument("--to", **options.KIND, help="also give this kind of variance of the same noise")
    parser.add_argument("--tau-range", **options.TAU_RANGE, help="the formula holds only for these τ, in seconds")
    parser.add_shared("--kind", "--set", "--tau", "--f-high", "--quantity", "--latex", "--digits", "--plot")
    parser.add_shared("--notation")
    parser.add_argument("--carrier", metavar="HZ", help="the nominal frequency for S_φ or L(f), as a number or a name")


def _other_numbers(d: Derivation, arguments: argparse.Namespace) -> words.Report:
    """The deviation that --to asks for, at the taus of --tau."""
    taus = options.numbers(arguments.tau, "--tau")
    if taus is None or d.parameters:
        return []
    with held_warnings():  # the report has given them
        variance = forward(d, arguments.to)
    rows = [[f"{tau:g}", f"{float(variance.evalf(subs={TAU: tau})) ** 0.5:.6e}"] for tau in checks.times(taus, "tau")]
    return [[["τ (s)", statistic_of(arguments.to).name], *rows]]


def _methods(verdict: Verdict, asked: str) -> list[str]:
    """Those worth comparing. The lack of a closed form is reported already, and one exact form is enough."""
    if verdict.exact is None:
        needless = ("exact", "integral") if verdict.series else ("exact",)
        worthwhile = [name for name in usual_methods(verdict) if name not in needless]
    else:
        worthwhile = [name for name in usual_methods(verdict) if not METHODS[name].is_stand_in]
    return [name for name in METHODS if name in worthwhile or name == asked]


def _segments_as_data(d: Derivation, write: Callable[[sp.Expr], str]) -> dict[str, Any] | None:
    if (result := d.discrete) is None:
        return None
    lists = {name: list(map(write, getattr(result, name))) for name in ("mu", "B", "tau", "alpha", "h", "nodes")}
    exprs = {"psd": solution_of(result).psd(), "condition": result.condition, "drift": result.drift}
    return lists | {name: write(expr) for name, expr in exprs.items()}


def _as_data(d: Derivation, as_latex: bool) -> dict[str, Any]:
    inversion, (low, high) = inversion_of(d), d.asymptotes
    exprs = {"variance": d.variance, "mu": d.mu, "B": d.B, "exact": d.exact, "drift": d.drift}
    exprs |= {"low_frequency": low, "high_frequency": high, "series": d.series}
    with held_warnings():  # the report has them
        exprs["explicit"] = None if inversion.verdict.denials else d.explicit
    write = partial(latex, decimals=inversion.in_decimals) if as_latex else to_text
    texts: dict[str, Any] = {name: None if expr is None else write(bare(expr)) for name, expr in exprs.items()}
    integral, slope = inversion.verdict.integral, slope_symbol(d.parameters)
    texts["mellin"] = None if integral is None else write(integral.terms.transform(slope))
    texts["discrete"] = _segments_as_data(d, write)
    if not inversion.shows_sum:
        return texts | {"nodes": None, "weights": None}
    nodes, weights = ([float(x) for x in column] for column in octave_sum(inversion.stated.kernel))
    return texts | {"nodes": nodes, "weights": weights}


def _carrier(arguments: argparse.Namespace) -> sp.Expr | None:
    """As a number or a name, if the quantity needs it."""
    carrier = formula.read_cutoff(arguments.carrier, "carrier")
    if quantity_of(arguments.quantity or "sy", carrier is not None).factor.has(CARRIER):
        return carrier
    if carrier is not None:
        warn("`carrier` has no effect, unless `quantity` is sphi, dbrad or dbc.", Code.IGNORED)
    return None


def _in_hertz(carrier: sp.Expr | None, values: dict[str, str]) -> float | None:
    own = {name: value for name, value in values.items() if name in formula.parameters(carrier)}
    return None if carrier is None else float(formula.assign(in_si(own).values, carrier)[0])


def _lines_of(equations: Equations, arguments: argparse.Namespace) -> list[str]:
    rounded = replace(equations, digits=arguments.digits)
    return rounded.latex_lines() if arguments.latex else [f"  {line}" for line in rounded.text_lines()]


def _other_quantity(d: Derivation, carrier: sp.Expr | None, arguments: argparse.Namespace) -> options.Result:
    """The PSD and its two ends as --quantity asks for them."""
    equations = steps.in_quantity(with_cutoff_symbol(inversion_of(d)), arguments.quantity, carrier)
    lines = _lines_of(equations, arguments)
    write = partial(latex, decimals=equations.decimals) if arguments.latex else to_text
    psd = None if d.exact is None else write(expressed(bare(d.exact), arguments.quantity, carrier))
    heading = [f"In {QUANTITIES[arguments.quantity].unit}:"] if lines and not arguments.latex else []
    return options.Result([*heading, *lines], {"quantity": arguments.quantity, "in_quantity": psd})


def _expansions(d: Derivation, arguments: argparse.Namespace) -> options.Result:
    count = checks.whole(arguments.terms, "`terms`", 1, MOST_TERMS)
    equations = steps.expansion_steps(with_cutoff_symbol(inversion_of(d)), count)
    lines = _lines_of(equations, arguments)
    write = partial(latex, decimals=equations.decimals) if arguments.latex else to_text
    found = {step.label: write(step.expr) for step in equations}
    data = {"low_frequency": found.get(steps.LOW_END), "high_frequency": found.get(steps.HIGH_END)}
    heading = ["The expansions of S_y:"] if lines and not arguments.latex else []
    return options.Result([*heading, *lines, *equations.notes], {"expansion": data})


def _report_options_for_numbers(stated: StatedVariance, arguments: argparse.Namespace) -> None:
    """Without phase noise, a cut-off changes only the comparison of the methods."""
    is_cutoff_idle = stated.f_high is not None and stated.divided(None) == stated.divided(stated.f_high)
    for name in ("tau", "method", *(["f_high"] if is_cutoff_idle else [])):
        if getattr(arguments, name) not in (None, "best"):
            warn(f"`{name}` has no effect until each parameter has a value.", Code.IGNORED)


def _title(arguments: argparse.Namespace) -> str:
    has_left_side = re.search("(?<![<>])=", arguments.formula)
    return arguments.formula if has_left_side else f"{'σ²' if arguments.variance else 'σ'} = {arguments.formula}"


def _write(comparison: Comparison, arguments: argparse.Namespace, carrier: float | None) -> Spectrum:
    chosen = comparison.choose(arguments.method)
    if arguments.plot:
        plot(
            {str(chosen.method): chosen, **comparison.spectra},
            arguments.plot,
            quantity=arguments.quantity or "sy",
            carrier=carrier,
            title=_title(arguments),
        )
    outputs.write_spectrum(chosen, arguments.output, arguments.quantity, carrier)
    return chosen


def run(arguments: argparse.Namespace) -> options.Result:
    """Derive the PSD from a formula for a deviation.

    The report gives the slope μ, the exact PSD, its asymptotes, and the paper's
    continuous PSD. If there is no exact PSD, it gives the approximate octave sum.
    When every parameter has a value, it compares the methods.

    examples:
      allanpsd derive "sqrt(a^2/tau + b^2)"
      allanpsd derive "a/sqrt(tau + T)" --set a=1e-12 T=3 --plot psd.png
    """
    writes = bool(arguments.output or arguments.plot)
    d = derive(
        arguments.formula, arguments.kind or "adev", arguments.variance, arguments.f_high, tau_range=arguments.tau_range
    )
    carrier, values = _carrier(arguments), options.values(arguments.set)
    of_carrier = formula.parameters(carrier).keys() - d.parameters.keys()
    with_values = d.with_values({name: x for name, x in values.items() if name not in of_carrier}, complete=writes)
    general, valued = (replace(inversion_of(x), digits=arguments.digits) for x in (d, with_values))
    valued = general if with_values is d else valued
    stated, verdict = valued.stated, valued.verdict
    lines = derivations.command_lines(general, valued, arguments.steps, arguments.latex)
    data: dict[str, Any] = {"kind": stated.kind, "notes": with_values.notes, "faults": with_values.faults}
    if arguments.json:
        data |= _as_data(d, arguments.latex)
        if arguments.steps:
            with held_warnings():  # the faults are listed
                data["steps"] = d.steps.latex_lines() if arguments.latex else d.steps.text_lines()

    if arguments.terms is not None:
        other = _expansions(with_values, arguments)
        lines += other.report
        data |= other.data
    if arguments.quantity not in (None, "sy"):
        other = _other_quantity(d, carrier, arguments)
        lines += other.report
        data |= other.data
    if arguments.to:
        other = variance_report(forward(with_values, arguments.to), arguments.to, valued.in_decimals, arguments)
        lines += ["", *other.report, *_other_numbers(with_values, arguments)]
        data["to"] = {"kind": arguments.to} | other.data

    is_asked_for = arguments.tau is not None or (arguments.method != "best" and not verdict.impossibility)
    if verdict.denials and not is_asked_for:
        if writes:
            denial = verdict.denials[0]
            raise InputError(
                denial if denial.keyword else f"{denial} To approximate a part of it, give --tau", denial.code
            )
        data |= {"comparison": {}, "refused": dict.fromkeys(METHODS, verdict.denials[0])}
    elif with_values.parameters:
        settings = " ".join(f"{name}=…" for name in with_values.parameters)
        _report_options_for_numbers(stated, arguments)
        lines.append(f"To compare the methods, give values: --set {settings}")
    elif stated.noise_variance != 0 or writes:
        tau = options.numbers(arguments.tau, "--tau")
        comparison = compare(with_values, tau=tau, methods=_methods(verdict, arguments.method))
        if not (writes or verdict.denials) and arguments.method in _methods(verdict, "best"):
            warn("`method` has no effect without `output` or `plot`.", Code.IGNORED)
        if comparison.spectra or not stated.explicit_parts.lacks_cutoff:
            lines += comparison.report()
        exact_forms = [name for name in ("series", "integral") if name in comparison.spectra]
        if exact_forms and arguments.method == "best" and arguments.output:
            lines.append(f"To save the exact {exact_forms[0]}, give --method {exact_forms[0]}.")
        data |= outputs.comparison_summary(comparison)
        if writes:
            chosen = _write(comparison, arguments, _in_hertz(carrier, values))
            data |= outputs.summary(chosen)
            if arguments.output:
                lines.append(f"Wrote the {chosen.method} spectrum to {arguments.output}.")
    return options.Result(derivations.asking_once(lines), data)
