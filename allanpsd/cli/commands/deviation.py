"""``allanpsd deviation``."""

import argparse

import numpy as np
import sympy as sp

from analytic.doubts import warn
from analytic.expressions import formula
from analytic.notes import Code
from analytic.statement import StatedPSD, has_decimals
from analytic.statistics import statistic_of
from numeric.checks import Array
from numeric.integrals.model import deviation_of_drift
from numeric.measurement import Measurement
from numeric.verification.signs import warn_if_negative

from ... import units
from ...display import words
from ...spectra.base import Spectrum
from ...table import Stated, write_deviations
from ...transform import range_of_form, variance_of
from ...units.values import in_si
from .. import inputs, options
from ..outputs import variance_report

_MOST_ROWS = 40


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "deviation", run, "write the table as CSV")
    parser.add_argument("input", metavar="PSD", help=inputs.PSD_HELP)
    parser.add_shared("--kind", "--tau", *options.PSD, "--tau0", "--gate", "--counter", "--latex", "--plot")
    parser.add_shared("--digits")


def _closed_form(arguments: argparse.Namespace, stated: StatedPSD) -> options.Result:
    kind, in_symbols = arguments.kind or "adev", stated._replace(values=None)
    statistic = statistic_of(kind, symbolic=True)
    variance, cutoffs, _ = variance_of(in_symbols, statistic, asymptotic=True)
    result = variance_report(variance, kind, has_decimals(arguments.input), arguments)
    if cutoffs and not variance.has(sp.Integral):
        result.report.insert(1, f"  {range_of_form(cutoffs)}")
    return result


def default_taus(spectrum: Spectrum) -> Array:
    """The rows of a short source, or else whole decades over what the spectrum covers."""
    if spectrum.source and spectrum.source.tau.size <= _MOST_ROWS:
        return spectrum.source.tau
    if spectrum.source:
        low, high = spectrum.source.tau[[0, -1]]
    elif spectrum.band:
        low, high = 1 / spectrum.band[1], 1 / spectrum.band[0]
    else:
        low, high = 1.0, 1e5
    decades = 10.0 ** np.arange(np.ceil(np.log10(low) - 1e-9), np.log10(high) + 1e-9)
    return decades if decades.size > 1 else np.array([low, high])


def _numbers(arguments: argparse.Namespace) -> options.Result:
    is_time = arguments.kind and statistic_of(arguments.kind).is_time
    if is_time and arguments.unit and units.size(arguments.unit, units.TIME) and inputs.is_saved(arguments.input):
        arguments.unit = units.per_second(arguments.unit)  # the user names the unit of the result
    spectrum, asked = inputs.read_psd(arguments), options.numbers(arguments.tau, "--tau")
    kind = arguments.kind or (spectrum.source.kind if spectrum.source else "adev")
    tau = default_taus(spectrum) if asked is None else asked
    unit = units.of_deviation(kind, spectrum.unit)
    facts = {"tau0": arguments.tau0, "gate": arguments.gate, "counter": arguments.counter or "pi"}
    if arguments.tau0 and not (arguments.gate or arguments.counter or Measurement(kind).averages_samples):
        warn(f"`tau0` has no effect on {statistic_of(kind).name}, unless you give `gate` or `counter`.", Code.IGNORED)
    sigma, name = spectrum.deviation(tau, kind, **facts), units.labelled(statistic_of(kind).name, unit)
    drift = deviation_of_drift(spectrum.drift, tau, kind)
    columns = {name: sigma} | ({"drift": drift, "total": np.hypot(sigma, drift)} if drift.any() else {})
    for doubt in spectrum.doubts(tau, kind):
        if doubt.code is Code.EXTRAPOLATED:  # the drift has its own column
            warn(doubt)
    if arguments.plot:
        spectrum.plot(
            arguments.plot,
            tau=tau if arguments.tau and np.ptp(tau) else None,
            kind=kind,
            quantity=arguments.quantity or ("dbc" if arguments.carrier and not spectrum.unit else "sy"),
            carrier=arguments.carrier,
            title=arguments.input,
        )
    if arguments.output:
        write_deviations(arguments.output, Stated(tau, sigma, None, kind, spectrum.unit))
    rows = ([f"{t:g}", *(f"{x:.6e}" for x in row)] for t, *row in zip(tau, *columns.values(), strict=True))
    lines = [
        words.text_table(
            [["τ (s)", *(f"{x} of the noise" if x == name and drift.any() else x for x in columns)], *rows]
        )
    ]
    if arguments.output and drift.any():
        lines.append(f"{arguments.output} holds the deviation of the noise alone.")
    if inputs.is_saved(arguments.input):
        lines[:0] = inputs.read_as(arguments, spectrum)
    if inputs.names_a_file(arguments.input) and not spectrum.source:
        lines += spectrum.findings()
    data = {"tau": tau, "deviation": sigma, "drift": drift, "total": np.hypot(sigma, drift)}
    return options.Result([*lines], {"kind": kind, "unit": unit} | {key: x.tolist() for key, x in data.items()})


def run(arguments: argparse.Namespace) -> options.Result:
    """Compute the deviation of a PSD. A formula also gets its variance in closed form.

    For a formula, the report also gives the leading terms at short and at long τ.
    In the JSON these are short_tau and long_tau. For a spectrum with a drift, it
    gives the noise, the drift and the total.

    examples:
      allanpsd deviation "h0 + hm2/f^2" --kind mdev
      allanpsd deviation "-100 - 20*log10(f)" --quantity dbc --carrier 10e6 --tau 1 10
    """
    if inputs.names_a_file(arguments.input):
        return _numbers(arguments)
    values = in_si(options.values(arguments.set)).values
    stated = StatedPSD.read(arguments.input, arguments.quantity or "sy", arguments.carrier, arguments.f_high, values)
    if arguments.gate or arguments.counter or arguments.tau0:  # each row then has a kernel of its own
        return _numbers(arguments)
    closed = _closed_form(arguments, stated)
    names = formula.parameters(stated.density, stated.f_high)
    names |= {str(r): r for r in statistic_of(arguments.kind or "adev", symbolic=True).kernel.parameters}
    if names and not (arguments.tau or arguments.output or arguments.plot or arguments.set):
        warn_if_negative(stated)
        inputs.report_reading_options(arguments)
        inputs.report_carrier(arguments, "")
        if arguments.unit:
            warn("`unit` has no effect until each parameter has a value.", Code.IGNORED)
        return options.Result([*closed.report, f"For numbers, give values to {', '.join(names)}."], closed.data)
    numbers = _numbers(arguments)
    return options.Result([*closed.report, *numbers.report], closed.data | numbers.data)
