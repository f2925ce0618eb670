"""Generated masks, typed as standards and datasheets print them, and their checks.

The segments are found here from the values of the text. The numeric algorithm and quadrature then give the truth.
"""

import pickle
import random
import warnings
from dataclasses import dataclass, field
from itertools import combinations, pairwise

import numpy as np
import oracle
import quadrature
import sympy as sp
from tally import Tally

import allanpsd as ap

F, TAU = ap.analytic.f, ap.analytic.tau
SLOPES = {"adev": (-1, 1), "hdev": (-1, 2), "mdev": (-2, 1), "tdev": (-1, 2), "pdev": (-2, 1)}
"""The ends of the range, as exponents of the deviation."""


@dataclass
class Case:
    """`laws` are the level and the exponent of each power law in the text, and `joined` gives σ from their values."""

    text: str
    kind: str
    values: dict
    laws: list
    joined: object
    limits: tuple | None = None
    options: dict = field(default_factory=dict)

    def __str__(self):
        return f"ap.discrete({self.text!r}, kind={self.kind!r}, **{self.options}).with_values({self.values})"

    def deviation(self, tau):
        return self.joined([level * tau**slope for level, slope in self.laws], tau)


def _digits(number, count):
    return float(f"{number:.{count}g}")


class _Drawing:
    def __init__(self, rng):
        self.rng, self.values, self.has_names = rng, {}, rng.random() < 0.4
        self.kind = rng.choice(["adev", "adev", *SLOPES])

    def slopes(self, count):
        low, high = SLOPES[self.kind]
        usual = [n / 2 for n in range(2 * low + 1, 2 * high)]
        decimal = [round(self.rng.uniform(low + 0.06, high - 0.06) * 20) / 20 for _ in range(9)]
        return self.rng.sample(sorted({*usual, *decimal}), count)

    def typed(self, level, slope, may_be_named=True):
        if self.has_names and may_be_named and self.rng.random() < 0.7:
            name = "abcdgh"[len(self.values)]
            self.values[name], level = level, name
        return f"{level}*tau^({slope})" if slope else f"{level}"

    def through_corners(self, slopes, digits):
        """Laws that meet at round corners, but for the rounding of their levels."""
        decades = np.cumsum([self.rng.randint(-1, 2), *(self.rng.choice([1, 1, 2]) for _ in slopes[2:])])
        corners = [_digits(self.rng.choice([1, 1, 2.5, 3]) * 10.0**n, 2) for n in decades]
        levels = [_digits(10 ** self.rng.uniform(-14, 1), 2)]
        for corner, (before, after) in zip(corners, pairwise(slopes), strict=True):
            levels.append(_digits(levels[-1] * corner ** (before - after), digits))
        return list(zip(levels, slopes, strict=True)), corners

    def nested(self):
        """A tree of max and min, in which some laws may be hidden or have the same slope."""
        slopes = self.slopes(self.rng.randint(2, 4))
        slopes += self.rng.sample(slopes, self.rng.choice([0, 0, 1]))
        size = 10 ** self.rng.uniform(-14, 1)
        laws = [(_digits(size * 10 ** (self.rng.uniform(-1, 1) - 2 * slope), 2), slope) for slope in slopes]
        parts = [(self.typed(*law), lambda values, _, n=n: values[n]) for n, law in enumerate(laws)]
        self.rng.shuffle(parts)
        while len(parts) > 1:
            count, extreme = self.rng.randint(2, len(parts)), self.rng.choice([max, max, min])
            texts, functions = zip(*parts[:count], strict=True)

            def joined(values, tau, extreme=extreme, functions=functions):
                return extreme(function(values, tau) for function in functions)

            parts = [*parts[count:], (f"{extreme.__name__}({', '.join(texts)})", joined)]
        return Case(parts[0][0], self.kind, self.values, laws, parts[0][1])

    def with_ends(self):
        """A maser or a cavity: white phase noise first, a drift last, or both."""
        self.kind = self.rng.choice(["adev", "adev", "hdev", "mdev"])
        has_phase = self.kind != "mdev" and (self.kind == "hdev" or self.rng.random() < 0.7)
        has_drift = self.kind != "hdev" and (not has_phase or self.rng.random() < 0.5)
        inner = sorted(self.rng.sample([-0.5, -0.45, 0, 0.3], self.rng.randint(1, 2)))
        laws, corners = self.through_corners([-1] * has_phase + inner + [1] * has_drift, 4)
        text = f"max({', '.join(self.typed(*law) for law in laws)})"
        options = {"f_high": _digits(300 / corners[0], 2)} if has_phase else {}
        return Case(text, self.kind, self.values, laws, lambda values, _: max(values), options=options)

    def cases(self):
        """Cases in one of three notations, with rounded levels, and often with limits."""
        slopes = self.slopes(self.rng.randint(2, 4))
        close = min(abs(first - second) for first, second in pairwise(slopes)) < 0.2
        laws, corners = self.through_corners(slopes, 6 if close else self.rng.choice([2, 3, 6]))
        limits = (_digits(corners[0] / 30, 1), _digits(corners[-1] * 30, 1)) if self.rng.random() < 0.6 else None
        texts = [self.typed(*law, may_be_named=False) for law in laws]
        edges = list(pairwise([limits and limits[0], *corners, limits and limits[1]]))
        form = self.rng.choice(["latex", "matlab", "plain"])
        if form == "latex":
            tests = [(f"{low} < " if low else "") + r"\tau" + (rf" \le {high}" if high else "") for low, high in edges]
            rows = (
                f"{text.replace('*tau', chr(92) + 'tau')} & {test}" for text, test in zip(texts, tests, strict=True)
            )
            text = r"\begin{cases} " + r" \\ ".join(rows).replace("(", "{").replace(")", "}") + r" \end{cases}"
        else:
            tests = [[f"(tau > {low})"] * bool(low) + [f"(tau <= {high})"] * bool(high) for low, high in edges]
            pairs = list(zip(texts, tests, strict=True))
            if form == "matlab":
                text = " + ".join(".*".join([text.replace("^", ".^"), *test]) for text, test in pairs)
            else:
                text = f"Piecewise({', '.join(f'({text}, {chr(38).join(test)})' for text, test in pairs)})"
        crossings = [(a / b) ** (1 / (q - p)) for (a, p), (b, q) in pairwise(laws)]
        if self.has_names:
            text, self.values = f"k*({text})", {"k": 1}
        return Case(
            text, self.kind, self.values, laws, lambda values, tau: values[np.searchsorted(crossings, tau)], limits
        )


def draw(seed, index):
    drawing = _Drawing(random.Random(f"masks {seed} {index}"))
    return [drawing.nested, drawing.cases, drawing.nested, drawing.with_ends, drawing.cases][index % 5]()


def _segments(case):
    """The corners, and the law on each side of them."""
    crossings = {(a / b) ** (1 / (q - p)) for (a, p), (b, q) in combinations(case.laws, 2) if p != q}
    places = sorted({_digits(place, 12) for place in crossings}) or [1.0]
    middles = [places[0] / 2, *(np.sqrt(low * high) for low, high in pairwise(places)), places[-1] * 2]
    laws = [min(case.laws, key=lambda law: abs(law[0] * x ** law[1] / case.deviation(x) - 1)) for x in middles]
    changes = [index for index in range(len(places)) if laws[index] != laws[index + 1]]
    return [places[index] for index in changes], [laws[0], *(laws[index + 1] for index in changes)]


def _true_spectrum(case, corners, laws):
    """S_y as a function, and the rate of the drift."""
    (low, high), drift, phase_level = SLOPES[case.kind], 0.0, 0.0
    if laws[-1][1] == high:
        drift, corners, laws = np.sqrt(2) * laws[-1][0], corners[:-1], laws[:-1]  # the same for ADEV and MDEV
    if laws[0][1] == low:
        mean = oracle.harmonics(case.kind)[0][1](1)
        phase_level, corners, laws = (
            (np.pi * laws[0][0]) ** 2 / (2 * mean * case.options["f_high"]),
            corners[1:],
            laws[1:],
        )
    tau = [(corners or [1])[0] / 10, *corners, (corners or [1])[-1] * 10]
    deviation = [level * x**slope for x, (level, slope) in zip(tau, [laws[0], *laws], strict=True)]
    inner = ap.convert(tau, deviation, case.kind, method="piecewise")
    return lambda f: np.maximum(inner(f), phase_level * f**2), drift


def _at(expr, values):
    return expr.subs({symbol: values[symbol.name] for symbol in expr.free_symbols if symbol.name in values})


def _is_beyond_a_table(corners):
    return any(not 1e-17 < corner < 1e17 for corner in corners)


def run(case):
    """What the benchmark times: the result and its report."""
    result = ap.discrete(case.text, kind=case.kind, **case.options)
    return result, repr(result)


def check(case):
    tally, (corners, laws), (general, report) = Tally(), _segments(case), run(case)
    assert repr(pickle.loads(pickle.dumps(general))) == report and sp.latex(general)
    assert not [note for note in general.notes if note.code is ap.Code.UNTESTED]
    results = [general.with_values(case.values)]
    if general.parameters:
        holds = _at(general.condition, case.values)
        tally.outcome = "in symbols" if holds else "outside the condition"
        results += [general] * bool(holds)
    for result in results:
        for found, expected in zip(result.tau, corners, strict=True):
            tally.near(_at(found, case.values), expected, 1e-9, "a corner")
    spectrum = ap.to_spectrum(general, values=case.values)
    if _is_beyond_a_table(corners):
        return tally
    density, drift = _true_spectrum(case, corners, laws)
    f_high, tau = case.options.get("f_high", np.inf), 1.3 * (corners or [1])[0]
    f = np.array([0.01, 0.2, 3, 100])[:, None] / np.array(corners or [1])
    f = f[f < f_high]
    kernel, factor = ("mdev", tau**2 / 3) if case.kind == "tdev" else (case.kind, 1)
    variance = quadrature.variance(density, tau, kernel, f_high)
    for result in results:
        psd = sp.lambdify(F, _at(result.psd, case.values))
        for found, numeric, expected in zip(np.broadcast_to(psd(f), f.shape), spectrum(f), density(f), strict=True):
            tally.near(found, expected, 1e-6, "the PSD")
            tally.near(numeric, expected, 1e-6, "the spectrum")
        found = float(_at(result.variance, case.values | {"tau": tau})) / factor
        tally.agree(found, variance.value, 1e-5 * variance.value + 10 * variance.error, "the variance")
        tally.near(_at(result.drift, case.values), drift, 1e-9, "the drift")
    tally.near(spectrum.drift, drift, 1e-9, "the spectrum's drift")
    if case.limits:
        assert tuple(spectrum.source.tau[[0, -1]]) == case.limits
    if corners:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ap.AccuracyWarning)
            d = ap.derive(case.text, case.kind, **case.options)
        tally.near(ap.to_spectrum(d.discrete, values=case.values)(f[0]), density(f[0]), 1e-6, "d.discrete")
        assert d.tau_range == case.limits
    return tally
