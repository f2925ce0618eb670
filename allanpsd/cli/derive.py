"""``allanpsd derive``."""

import argparse
from typing import Any

import numpy as np
import sympy as sp

from analytic.expressions.formula import to_text
from analytic.paper.kernels import kernel_of

from ..derivation import Derivation, derive
from ..methods.conversion import APPROXIMATE_METHODS, METHODS, FormulaConversion
from ..reports import typeset
from ..reports.plotting import plot
from ..spectra.base import Spectrum
from . import options

_LONGEST = 400


def register(commands: Any) -> None:
    parser = options.add_command(
        commands,
        "derive",
        run,
        "derive the PSD of a formula deviation",
        "save the spectrum (.json), or a table of it (.csv)",
        "--kind --f-high --set --tau --latex --quantity --carrier --plot",
    )
    parser.add_argument("formula", help='a formula in tau, such as "sqrt(a^2/tau + b^2)"')
    parser.add_argument("--variance", action="store_true", help="the formula is the variance, not the deviation")
    parser.add_argument("--method", choices=METHODS, default="best", help="the spectrum to save (default: best)")


def _formulas(d: Derivation, as_latex: bool) -> list[str]:
    if as_latex:
        return [f"{label} = {typeset.latex(expr)}" for _, label, expr in d._entries()]
    lines = [f"{kernel_of(d.kind).name}; S_y is one-sided" + ", and exact" * (d.exact is not None)]
    for label, _, expr in d._entries():
        text = typeset.plain(expr)
        too_long = len(text) > _LONGEST and label == "μ"
        lines.append(f"  {label} = {'d ln σ²/d ln τ (in full with --latex or --json)' if too_long else text}")
    return [*lines, "Continuous PSD: S_y = σ²/(2 f J∞(μ) Z(μ)^μ) at f = Z(μ)/(πτ), with B = σ²/τ^μ"]


def _psd_error(spectrum: Spectrum, made: dict[str, Spectrum], conversion: FormulaConversion) -> float | None:
    """The largest relative error against the exact PSD, at the frequencies that the taus speak of."""
    exact, tau = made.get("exact"), conversion.table.tau
    if exact is None or exact.lines.size or spectrum is exact:
        return None
    tau = np.geomspace(tau[0], tau[-1], 301)
    f = np.exp(conversion.curve.point(tau).log_f) if "continuous" in made else 0.3 / tau
    f = f[(f > 1e-60) & (f < 1e60)]
    f = f[exact(f) > 0]
    return float(np.abs(spectrum(f) / exact(f) - 1).max()) if f.size else None


def _comparison(conversion: FormulaConversion, made: dict[str, Spectrum], refused: dict[str, str]) -> options.Result:
    rows, data = [["method", "PSD off by at most", "round trip off by at most"]], {}
    for name, spectrum in made.items():
        error = _psd_error(spectrum, made, conversion)
        rows.append([name, "—" if error is None else typeset.percent(error), str(spectrum.round_trip)])
        data[name] = {"psd_error": error, "round_trip": options.summary(spectrum)["round_trip"]}
    tau = conversion.table.tau
    lines = [
        f"Compared for τ from {tau[0]:g} to {tau[-1]:g} s" + ", without the drift" * bool(conversion.derivation.drift)
    ]
    lines += [typeset.text_table(rows), *(note for spectrum in made.values() for note in spectrum.notes)]
    for name, reason in refused.items():
        is_told = name in ("continuous", "corrected") and conversion.derivation.faults
        lines.append(f"  {name}: {'none, for the reason above' if is_told else reason}")
    return options.Result("\n".join(lines), {"comparison": data, "refused": refused})


def run(arguments: argparse.Namespace) -> options.Result:
    values = options.values(arguments)
    d = derive(arguments.formula, arguments.kind or "adev", arguments.variance, arguments.f_high)
    valued = d.with_values(values, complete=bool(arguments.output or arguments.plot))
    lines = [*_formulas(d, arguments.latex), *valued.notes, *valued.faults]
    low, high = d.asymptotes
    exprs = {"variance": d.variance, "mu": d.mu, "B": d.B, "exact": d.exact, "drift": d.drift}
    exprs |= {"low_frequency": low, "high_frequency": high}
    write = typeset.latex if arguments.latex else to_text
    data: dict[str, Any] = {"kind": d.kind, "notes": valued.notes, "faults": valued.faults}
    if arguments.json:
        data |= {name: None if expr is None else write(expr) for name, expr in exprs.items()}
    if valued.exact is not None and not valued.parameters and (values or valued.exact.has(sp.gamma, sp.EulerGamma)):
        show = typeset.latex if arguments.latex else typeset.plain
        lines.append(f"In numbers: S_y ≈ {show(typeset.in_decimals(valued.exact))}")
    if valued.parameters:
        lines.append(
            f"To compare the methods, give values: --set {' '.join(f'{name}=…' for name in valued.parameters)}"
        )
    elif valued.noise_variance != 0 or arguments.output or arguments.plot:
        conversion = FormulaConversion(valued, None, options.numbers(arguments.tau, "--tau"))
        # The fit takes SciPy's time to load, and has nothing to add to an exact PSD.
        methods = APPROXIMATE_METHODS if valued.exact is None else ("exact", *APPROXIMATE_METHODS[:-1])
        made, refused = conversion.attempt(tuple(name for name in METHODS[1:] if name in (*methods, arguments.method)))
        compared = _comparison(conversion, made, refused)
        lines += ["", compared.text]
        data |= compared.data
        if arguments.output or arguments.plot:
            chosen = conversion.spectrum(arguments.method)
            if arguments.plot:
                quantity = arguments.quantity or "sy"
                title = f"{'σ²' if arguments.variance else 'σ'} = {arguments.formula}"
                plot(
                    {str(chosen.method): chosen} | made,
                    arguments.plot,
                    quantity=quantity,
                    carrier=arguments.carrier,
                    title=title,
                )
            options.write_spectrum(chosen, arguments)
            lines += [f"Wrote the {chosen.method} spectrum to {arguments.output}."] * bool(arguments.output)
            data |= options.summary(chosen)
    return options.Result("\n".join(lines), data)
