"""Power laws behind filters, delays, roll-offs and edges. These rules recognise the variances that the table gives.

Each kind of shape leaves its own function of τ, whose argument tells the corner. The power of f and the level are
those for which the table's variance has the same highest power of τ beside that function.
"""

from collections.abc import Callable, Iterator
from functools import partial

import sympy as sp

from ...algebra.bands import Band
from ...algebra.complex_parts import real_part
from ...algebra.questions import generic_value, is_real
from ...algebra.terms import Shape, Terms, expand_terms
from ...paper.kernels import Kernel
from ...symbols import f, tau
from ..fourier.harmonics import NoRow, variance_of_band
from .family import Component, Family, Inverted, subtract_components

_MOST_COMPONENTS = 12
_REPEATS = 1, 2, 3
_STEEPER = 4  # two delays lift a spectrum by this power of f

Candidates = Callable[[sp.Expr, sp.Expr, Kernel], Iterator[sp.Expr]]
"""Takes a function of τ and the kernel's first x = kπτ, and gives the spectra that may have left it."""


def _powers(kernel: Kernel, lowest: int, highest: int) -> list[sp.Expr]:
    return [f**a for a in range(max(lowest, kernel.alpha_range[0] + 1), highest + 1)]


def _behind_filter(call: sp.Expr, x: sp.Expr, _: Kernel) -> Iterator[sp.Expr]:
    if isinstance(call, sp.Ei):
        yield from (f / (f**2 + (call.args[0] / x) ** 2) ** times for times in _REPEATS)
    if isinstance(call, sp.Ci):
        yield from ((f + call.args[0] / x) ** -times for times in _REPEATS)


def _behind_roll_off(call: sp.Expr, x: sp.Expr, kernel: Kernel) -> Iterator[sp.Expr]:
    powers = _powers(kernel, -4, 3)
    if isinstance(call, sp.log) and call.args[0].is_Add:
        constant, rising = call.args[0].as_independent(tau, as_Add=True)
        yield from (power * sp.exp(-f * x * sp.sqrt(constant / rising)) for power in powers)
    if isinstance(call, sp.erf | sp.erfi):
        yield from (power * sp.exp(-((f * x / (2 * call.args[0])) ** 2)) for power in powers)
    if isinstance(call, sp.exp) and not (call.args[0] / tau**2).has(tau):
        yield from (power * sp.exp(f**2 * x**2 / (4 * call.args[0])) for power in _powers(kernel, 2, 6))


def _behind_matern(call: sp.Expr, x: sp.Expr, _: Kernel) -> Iterator[sp.Expr]:
    if isinstance(call, sp.meijerg) and len(call.an) == 1 and len(call.bm) == 2:
        for second in call.bm:
            yield (f**2 + 4 * call.argument / x**2) ** (call.an[0] - second - 1)


def _behind_delay(call: sp.Expr, x: sp.Expr, kernel: Kernel) -> Iterator[sp.Expr]:
    if isinstance(call, sp.Abs):
        constant, rising = call.args[0].as_independent(tau, as_Add=True)
        low, high = kernel.alpha_range
        angle = f * x * constant / rising
        for a in range(high - 1, low - _STEEPER, -1):
            # A steep power converges only without the first terms of the cosine's series.
            first_terms = sum((-(angle**2)) ** n / sp.factorial(2 * n) for n in range((low - a) // 2 + 1))
            yield f**a * (sp.cos(angle) - first_terms)


def _calls(shape: Shape) -> set[sp.Expr]:
    return {call for call in shape.other.atoms(sp.Function) - shape.other.atoms(sp.Piecewise) if call.has(tau)}


def _first_argument(kernel: Kernel) -> sp.Expr:
    """x = kπτ of the kernel's first harmonic."""
    return sp.pi * tau * kernel.lowest_k


def _highest_power(terms: Terms, shape: Shape) -> sp.Expr:
    """The highest power of τ that stands beside the same function as in this shape."""
    return max(other.power for other in terms if other._replace(power=shape.power) == shape)


def _component(
    candidates: Candidates, kernel: Kernel, terms: Terms, shape: Shape, coefficient: sp.Expr
) -> Component | None:
    """The spectrum that made one term of a variance, if it is among the candidates.

    A candidate fits if its own variance has that term as its highest beside the same function, with a real level, and
    has no higher term that the variance lacks.
    """
    spectra = [spectrum for call in _calls(shape) for spectrum in candidates(call, _first_argument(kernel), kernel)]
    for spectrum in spectra:
        if spectrum.has(tau):
            continue
        try:
            unit = expand_terms(variance_of_band(Band(spectrum), kernel), tau)
        except NoRow:
            continue
        if shape not in unit or _highest_power(unit, shape) != shape.power:
            continue
        level = coefficient / unit[shape]
        higher = [other for other in unit if other.other != 1 and other.power > shape.power]
        if is_real(level) is not False and all(other in terms for other in higher):
            return Component.scaled(spectrum, unit, real_part(level))
    return None


def _invert(candidates: Candidates, terms: Terms, kernel: Kernel, _: sp.Expr | None) -> Inverted:
    x = sp.pi * tau

    def is_marked(shape: Shape) -> bool:
        return bool(shape.power.is_number) and any(next(candidates(call, x, kernel), 0) != 0 for call in _calls(shape))

    def slowest(among: Terms) -> Shape | None:
        return min(filter(is_marked, among), key=lambda shape: (_rate(shape), -shape.power), default=None)

    return subtract_components(terms, slowest, partial(_component, candidates, kernel, terms), _MOST_COMPONENTS)


def _rate(shape: Shape) -> float:
    """b/a for the argument a + bτ of a function in the term, or b if a is 0. It is least for the first harmonic."""
    rates = []
    for call in _calls(shape):
        argument = call.args[-1]
        constant, rising = argument.as_independent(tau, as_Add=True)
        rates.append(abs(generic_value(rising / (constant or 1), {tau: sp.S.One})))
    return float(min(rates))


FILTER = Family(
    name="Power law through a rational filter",
    condition="`forward` takes any power of f, and real, complex or repeated poles. "
    "`derive` needs a whole power of f, and poles that are real or imaginary.",
    examples=("h/(f*(1 + (f/fc)^2))", "h*f^2/(1 + f/fc)^2"),
    one_way=("h/(1 + ((f - f0)/g)^2)", "h/(sqrt(f)*(1 + f/fc))"),
    invert=partial(_invert, _behind_filter),
)
ROLL_OFF = Family(
    name="Exponential and Gaussian roll-offs",
    condition="`forward` takes any power of f. "
    "`derive` needs a whole power, and a variance that is not a rational function of τ.",
    examples=("h*exp(-f/fc)", "h*f^2*exp(-(f/fc)^2)"),
    invert=partial(_invert, _behind_roll_off),
)
MATERN = Family(
    name="Matérn and von Kármán",
    condition="It can be multiplied by any power of f except an odd negative one. G is Meijer's function.",
    examples=("h/(f^2 + f0^2)^(4/3)",),
    invert=partial(_invert, _behind_matern),
)
DELAY = Family(
    name="Delay",
    condition="`forward` takes any of these spectra times sines and cosines of a delay. "
    "`derive` needs a whole power of f.",
    examples=("h*sinc(pi*f*T)^2", "4*h*sin(pi*f*T)^2/f"),
    invert=partial(_invert, _behind_delay),
)


_MAX_EDGES = 12


def _is_wave_of_edge(shape: Shape, kernel: Kernel) -> bool:
    """Whether it is a sinusoid that falls faster with τ than any term of a spectral line does."""
    is_sinusoid = shape.other == 1 and not shape.logs and shape.rate != 0 and (shape.rate / sp.I).is_positive
    return bool(is_sinusoid and shape.power.is_Integer and shape.power < min(h.power for h in kernel.harmonics))


def _argument(shape: Shape) -> sp.Expr:
    return shape.rate / sp.I * tau if shape.other == 1 else shape.other.args[0]


def _edge_behind(shape: Shape, coefficient: sp.Expr, kernel: Kernel) -> Component | None:
    """The power law below an edge whose first harmonic makes this sine or cosine integral, or this sinusoid."""
    alpha, edge = -shape.power - 1, _argument(shape) / _first_argument(kernel)
    if edge.has(tau) or not alpha.is_Integer or alpha <= kernel.alpha_range[0]:
        return None
    unit = expand_terms(variance_of_band(Band(f**alpha, high=edge), kernel), tau)
    if shape not in unit:
        return None
    level = real_part(coefficient / unit[shape])
    return Component.scaled(f**alpha, unit, level)._replace(spectrum=Band(level * f**alpha, high=edge).expr())


def _slowest_of_edges(terms: Terms, kernel: Kernel) -> Shape | None:
    """Si and Ci come first, as their power laws leave sinusoids too. A steeper law leaves nothing but sinusoids."""
    integrals = [shape for shape in terms if isinstance(shape.other, sp.Si | sp.Ci)]
    marks = integrals or [shape for shape in terms if _is_wave_of_edge(shape, kernel)]
    return min(marks, key=lambda shape: (abs(generic_value(_argument(shape) / tau)), shape.power), default=None)


EDGE = Family(
    name="Power law below an edge, and masks",
    condition="`forward` takes any exponent α, also a symbol. `derive` needs a whole α. "
    "The first entry is the bias instability B of IEEE 952.",
    examples=("B^2/(pi*f)*step(f0 - f)", "h0*step(f0 - f)", "max(h0, hm1/f)"),
    one_way=("h*f^a*step(f0 - f)",),
    invert=lambda terms, kernel, _: subtract_components(
        terms, partial(_slowest_of_edges, kernel=kernel), partial(_edge_behind, kernel=kernel), _MAX_EDGES
    ),
)
