"""PSD → variance in closed form, term by term."""

import sympy as sp

from ..errors import InputError, excerpt
from ..expressions import bounded, formula
from ..expressions.bands import Band, split_spectrum
from ..expressions.precise import vanishes
from ..expressions.terms import Shape, Terms, collect, expand_terms, real_form
from ..paper.kernels import Kernel, kernel
from ..symbols import f, tau
from .integral import ForwardIntegral, KernelAt
from .powerlaws import MAX_LOGS, band_variance, cut_off_variance, variance_of
from .rational import line_variance, rational_variance

_MAX_BAND_SLOPE = 12  # beyond it the closed form of a band cancels more digits than evalf carries


def is_phase_noise(shape: Shape) -> bool:
    """Whether a term of S_y is flicker phase noise or steeper."""
    return bool(shape.is_power_law and shape.logs == 0 and shape.power.is_number and shape.power >= 1)


def _integral(band: Band, of: Kernel) -> sp.Expr:
    return ForwardIntegral(2 * band.density * KernelAt.of(sp.pi * tau * f, of), (f, band.low, band.high))


def _check_convergence(shape: Shape, band: Band, of: Kernel) -> None:
    low, high = of.alpha_range
    if not shape.power.is_number:
        return
    if band.low == 0 and shape.power <= low:
        raise InputError(f"{of.name} diverges for the term {excerpt(shape.expr(f))}: it needs α > {low}")
    if band.high == sp.oo and shape.power >= high:
        raise InputError(f"{of.name} diverges for the phase-noise term {excerpt(shape.expr(f))}: give f_high")


def _power_law(shape: Shape, band: Band, of: Kernel, asymptotic: bool) -> sp.Expr | None:
    _check_convergence(shape, band, of)
    if band.is_whole:
        return variance_of(shape.power, shape.logs, of) if shape.logs <= MAX_LOGS else None
    if shape.logs or not shape.power.is_Rational or abs(shape.power) > _MAX_BAND_SLOPE:
        return None
    if asymptotic and band.low == 0 and is_phase_noise(shape):
        return cut_off_variance(shape.power, band.high, of)
    return band_variance(shape.power, band.low, band.high, of)


def _sort_terms(band: Band, of: Kernel) -> tuple[Terms, Terms, sp.Expr]:
    """The power laws of a band, the variance of its poles, and the density that is neither."""
    laws: list[tuple[Shape, sp.Expr]] = []
    poles: list[tuple[Shape, sp.Expr]] = []
    rest = []
    for term in sp.Add.make_args(band.density):
        terms = expand_terms(term, f)
        if all(shape.is_power_law for shape in terms):
            laws += terms.items()
            continue
        laws += [(shape, c) for shape, c in terms.items() if shape.is_power_law]
        others = [c * shape.expr(f) for shape, c in terms.items() if not shape.is_power_law]
        whole = rational_variance(sp.Add(*others), of) if band.is_whole else None
        parts = [whole] if whole else [rational_variance(o, of) if band.is_whole else None for o in others]
        rest += [other for other, part in zip(others, parts, strict=False) if part is None]
        for part in filter(None, parts):
            poles += part[0].items()
            laws += part[1].items()
    return {s: c for s, c in collect(laws).items() if not vanishes(c)}, collect(poles), sp.Add(*rest)


def _may_cancel(band: Band, rest: sp.Expr) -> bool:
    """Parts of opposite signs can diverge apart and converge together, or cancel every digit of an integral."""
    return rest != 0 and not (rest.is_nonnegative and (band.density - rest).is_nonnegative)


def _band(band: Band, of: Kernel, asymptotic: bool) -> sp.Expr:
    laws, poles, rest = _sort_terms(band, of)
    if _may_cancel(band, rest):
        return _integral(band, of)
    total = real_form(poles, tau)
    for shape, c in laws.items():
        closed = _power_law(shape, band, of, asymptotic and all(map(is_phase_noise, laws)))
        rest += c * shape.expr(f) if closed is None else 0
        total += 0 if closed is None else c * closed
    if _may_cancel(band, rest):
        return _integral(band, of)
    return total if rest == 0 else total + _integral(band._replace(density=rest), of)


def variance_of_spectrum(psd: sp.Expr, of: Kernel, f_high: sp.Expr | None, asymptotic: bool) -> sp.Expr:
    """The forward transform of a checked expression; see `forward`."""
    bands, lines = split_spectrum(psd)
    if f_high is not None:
        phase = [
            Band(c * shape.expr(f), band.low, band.high)
            for band in bands
            for shape, c in _sort_terms(band, of)[0].items()
            if asymptotic and band.is_whole and is_phase_noise(shape)
        ]
        if phase:
            density = sp.Add(*(band.density for band in phase))
            bands = [band._replace(density=band.density - density) if band.is_whole else band for band in bands]
            bands.append(Band(density, high=f_high))
        else:
            bands, lines = split_spectrum(psd * sp.Heaviside(f_high - f))
            asymptotic = False
    # A band with a neighbour is part of a piecewise power law, not phase noise under its cut-off.
    asymptotic = asymptotic and all(band.low == 0 for band in bands)
    return sp.Add(*(line_variance(line, of) for line in lines), *(_band(band, of, asymptotic) for band in bands))


def forward(
    psd: formula.Formula, kind: str = "adev", f_high: formula.Formula | None = None, asymptotic: bool = True
) -> sp.Expr:
    """The variance of a one-sided PSD formula. `allanpsd.forward` describes the arguments."""
    of, expr, cutoff = kernel(kind), formula.read(psd, f), formula.read_cutoff(f_high)
    assumed = formula.default_assumptions(expr, cutoff)
    expr, cutoff = bounded.replace(expr, assumed), cutoff and bounded.replace(cutoff, assumed)
    return variance_of_spectrum(expr, of, cutoff, asymptotic).xreplace({new: old for old, new in assumed.items()})
