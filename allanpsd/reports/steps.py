"""A derivation as a reader would write it out, one equation to a line."""

import math
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from analytic import typeset
from analytic.algebra import bounded
from analytic.algebra.corners import has_corners
from analytic.algebra.terms import Terms, real_form
from analytic.derivation import curve
from analytic.derivation.stated import StatedVariance
from analytic.errors import InputError
from analytic.expressions.factoring import InOrder
from analytic.joined.conditions import Conditions
from analytic.joined.masks import NotJoined, mask_of
from analytic.pairs.contour import ContourPSD, integrand, spectrum_of_laws
from analytic.pairs.inverse import Share
from analytic.pairs.octave_series import OctaveSeries
from analytic.pairs.written_contour import AlongPath, slope_symbol
from analytic.paper.kernels import Kernel, drift_variance
from analytic.quantities import QUANTITIES, expressed
from analytic.symbols import f, tau
from analytic.variables import STANDARD

from ..display.equations import Equations, Step
from ..inversion import Inversion, asymptotes

ANSWER, SLOPE, LOW_END, HIGH_END = "S_y", "μ", "S_y(f → 0)", "S_y(f → ∞)"
"""The labels of the steps that a report lays out in its own way."""
_END_LABELS = (LOW_END, r"S_y(f \to 0)"), (HIGH_END, r"S_y(f \to \infty)")


def _pairs(share: Share, kernel: Kernel, f_high: sp.Expr | None) -> list[tuple[Terms, sp.Expr]]:
    """Each term with its spectrum, or all of them together if they invert only so."""
    singles = [share.family.invert({shape: c}, kernel, f_high) for shape, c in share.terms.items()]
    if any(single.rest for single in singles):
        return [(share.terms, share.spectrum)]
    return [({shape: c}, single.spectrum) for (shape, c), single in zip(share.terms.items(), singles, strict=True)]


def _rules(stated: StatedVariance) -> list[Step]:
    division = stated.divided(stated.f_high)
    steps = [
        Step(share.family.name, rf"\text{{{share.family.name}}}", real_form(terms, tau), spectrum)
        for share in division.shares
        for terms, spectrum in _pairs(share, stated.kernel, stated.f_high)
    ]
    if division.drift != 0:
        steps.append(Step("Drift", r"\text{Drift}", division.drift**2 * drift_variance(stated.kernel), sp.S.Zero))
    if division.rest:
        steps.append(Step("terms with no rule", r"\text{terms with no rule}", real_form(division.rest, tau)))
    return steps


def _series_steps(stated: StatedVariance, parts: OctaveSeries, with_derivation: bool) -> list[Step]:
    """The exact series and its G, and if asked where they come from."""
    name = "G_octave" if "G" in stated.parameters else "G"
    G, S = sp.Function(name)(f), sp.Function("S")(f)
    series, closed = Step(ANSWER, "S_y(f)", parts.written_with(G)), Step(f"{name}(f)", sp.latex(G), parts.G)
    if not with_derivation:
        return [series, closed]
    rest = sp.Function("r")(tau)
    integral = -((2 * sp.pi * f) ** 2) * sp.Integral(tau**2 * rest * sp.cos(2 * sp.pi * f * tau), (tau, 0, sp.oo))
    return [
        Step("left for the series, r(τ)", r"\text{left for the series, } r(\tau)", parts.summed),
        Step(f"{name}(f)", sp.latex(G), S - S.xreplace({f: f / 2}) / 2),
        Step(f"{name}(f), as a finite part", sp.latex(G) + r" \text{, as a finite part}", integral),
        closed,
        series,
    ]


def _integral_steps(stated: StatedVariance, psd: ContourPSD) -> list[Step]:
    """The contour integral, and the Mellin transform in it."""
    signs, name = stated.signs, "M_variance" if "M" in stated.parameters else "M"
    terms, slope = psd.replaced(signs.working_symbols).terms, slope_symbol(stated.parameters)
    M = sp.Function(name)(slope)
    by_rule = psd.ruled + psd.phase_noise + signs.outwards(spectrum_of_laws(terms, psd.kernel))
    return [
        Step(ANSWER, "S_y(f)", by_rule + AlongPath(integrand(M, slope, psd.kernel), slope)),
        Step(typeset.plain(M), sp.latex(M), signs.outwards(terms.transform(slope))),
    ]


def expansion_steps(inversion: Inversion, count: int) -> Equations:
    """Both expansions, with a note for one that is not known."""
    steps, notes = [], []
    for end, label in zip((-1, 1), _END_LABELS, strict=True):
        try:
            terms = sp.Add.make_args(inversion.expansion(end, count))
        except InputError as error:
            notes.append(f"There is no expansion as {label[0][4:-1]}: {error}.")
        else:
            steps.append(Step(*label, _in_order(terms, end)))
    return _in_own_symbols(steps, inversion, tuple(notes))


def _in_order(terms: tuple[sp.Expr, ...], end: int) -> sp.Expr:
    """From the largest term to the Order."""

    def smallness(term: sp.Expr) -> float:
        power = term.replace(sp.log, lambda _: sp.Dummy()).as_coeff_exponent(f)[1]
        return math.inf if term.is_Order else -end * float(power)

    return InOrder(sp.S.One, *sorted(terms, key=smallness))


def _slope_in_cases(stated: StatedVariance) -> sp.Expr:
    """The slope of joined power laws with its cases in τ. The report states any condition for them."""
    conditions = Conditions(stated.parameters.values())
    with suppress(NotJoined, InputError):
        laws, corners = mask_of(stated.variance, conditions).chain
        if corners:
            cases = [*(sp.Lt(tau, corner, evaluate=False) for corner in corners), True]
            return sp.Piecewise(*zip((law.mu for law in laws), cases, strict=True))
    return stated.slope


def _as_one_fraction(stated: StatedVariance) -> sp.Expr:
    """The slope as τ (σ²)′/σ², where it is a sum of fractions. It stays if that would be much longer."""
    slope = stated.slope
    if not slope.is_Add or not any(x.base.is_Add and x.exp.is_negative and x.has(tau) for x in slope.atoms(sp.Pow)):
        return slope
    sides = tau * stated.variance.diff(tau), stated.variance
    calls = sorted({call for side in sides for call in side.atoms(sp.Function)}, key=sp.default_sort_key)
    held = {call: sp.Dummy() for call in calls}  # or exp(−τ/T) would move into the denominator
    above, below = (bounded.if_small(_over_common_divisor, side.xreplace(held)) for side in sides)
    fraction = (above / below).xreplace({name: call for call, name in held.items()})
    return fraction if sp.count_ops(fraction) < 2 * sp.count_ops(slope) else slope


def _over_common_divisor(expr: sp.Expr) -> sp.Expr:
    return sp.factor_terms(sp.together(sp.expand_mul(expr)))


def _first_steps(stated: StatedVariance) -> list[Step]:
    slope = _slope_in_cases(stated) if has_corners(stated.variance) else _as_one_fraction(stated)
    return [Step("σ²", r"\sigma^2(\tau)", stated.variance), Step(SLOPE, r"\mu(\tau)", slope)]


def _in_own_symbols(steps: list[Step], inversion: Inversion, notes: tuple[str, ...] = ()) -> Equations:
    own = inversion.variables.outwards
    shown = (s._replace(expr=own(s.expr), spectrum=None if s.spectrum is None else own(s.spectrum)) for s in steps)
    return Equations(tuple(shown), inversion.in_decimals, notes, inversion.digits)


def all_steps(inversion: Inversion) -> Equations:
    """σ², μ, B, the paper's f(τ) and S_y, the rule that inverts each term, their sum, and the faults."""
    stated, verdict = inversion.stated, inversion.verdict
    steps = [*_first_steps(stated), Step("B", r"B(\tau)", curve.local_coefficient(stated))]
    if stated.statistic.is_time:
        steps.append(Step("Mod σ²", r"\mathrm{Mod}\,\sigma^2(\tau)", stated.kernel_variance))
    with suppress(InputError):  # a constant slope outside the range has no curve, as the faults say
        frequency, density = curve.frequency(stated), curve.density(stated, False, inversion.may_fold)
        steps += [Step("f(τ)", r"f(\tau)", frequency), Step("S_y(f(τ))", r"S_y(f(\tau))", density)]
    steps += _rules(stated)
    if verdict.series:
        steps += _series_steps(stated, verdict.series, with_derivation=True)
    if verdict.integral:
        steps += _integral_steps(stated, verdict.integral)
    if verdict.exact is not None:
        steps.append(Step("S_y(f)", "S_y(f)", verdict.exact))
    return _in_own_symbols(steps, inversion, verdict.faults)


def results(inversion: Inversion) -> Equations:
    """The results worth reading."""
    stated, verdict = inversion.stated, inversion.verdict
    steps = _first_steps(stated)
    if verdict.exact is not None:
        steps.append(Step(ANSWER, "S_y(f)", verdict.exact))
    if verdict.series:
        steps += _series_steps(stated, verdict.series, with_derivation=False)
    if verdict.integral and not verdict.series:
        steps += _integral_steps(stated, verdict.integral)
    ends = zip(_END_LABELS, asymptotes(inversion), strict=True)
    steps += [Step(*label, end) for label, end in ends if end not in (None, verdict.exact)]
    if stated.drift:
        steps.append(Step("drift rate", r"\text{drift rate}", stated.drift))
    return _in_own_symbols(steps, inversion)


def in_quantity(inversion: Inversion, name: str, carrier: sp.Expr | None) -> Equations:
    """The exact PSD and its two ends, as another quantity."""
    symbol = QUANTITIES[name].symbol.removesuffix("(f)")
    in_latex = {"S_φ": r"S_\varphi", "L": r"\mathcal{L}", "ASD": r"\mathrm{ASD}"}.get(symbol, symbol)
    found = results(replace(inversion, variables=STANDARD))
    steps = [
        Step(label.replace("S_y", symbol), latex_label.replace("S_y", in_latex), expressed(expr, name, carrier))
        for label, latex_label, expr, _ in found
        if label.startswith("S_y")
    ]
    if not any(step.label == symbol for step in steps):
        steps.insert(0, Step(symbol, f"{in_latex}(f)", expressed(sp.Symbol("S_y", positive=True), name, carrier)))
    return _in_own_symbols(steps, inversion)
