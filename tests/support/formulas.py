"""A seeded generator of formulas from the whole grammar, and their values computed without the package."""

import random
import re
from typing import NamedTuple

import mpmath as mp
import numpy as np
from oracle import MU_RANGE, OTHER_KINDS
from scipy import special

from analytic.algebra.functions import FUNCTIONS

KINDS = ("adev", "adev", "adev", "hdev", "mdev", "pdev", "tdev")
LEVELS, SCALES, EXPONENTS = ("h", "b", "c"), ("T", "w0"), ("a", "m")

# How to call the rows that do not take one plain argument. {u} is the scaled variable, {x} the variable, {s} a scale
# and {n} a number or a symbol. Any other row gets {u}, and numbers before it if it needs more.
CALLS = {
    "exp": ["exp(-{u})", "exp(-{u})", "(1 - exp(-{u}))", "exp(-1/{u})"],
    "ln": ["ln(1 + {u})", "ln(2 + {u})", "ln({u})^2"],
    "step": ["step({s} - {x})", "step({x} - {s})", "(1 + step({x} - {s}))"],
    "Heaviside": ["Heaviside({s} - {x})"],
    "abs": ["abs(1 - {u})", "(1 + abs(1 - {u}))", "abs(1/(1 + 1j*{u}))^2"],
    "sign": ["(2 + sign({x} - {s}))"],
    "max": ["max(1, {u})", "max({u}, 1/{u})", "max({n}, 1/{u})"],
    "min": ["min(1, {u})", "min(1, 1/{u})"],
    "where": ["where({x} < {s}, 1, 1/{u})", "where({x} > {s}, 2, 1)"],
    "Piecewise": ["Piecewise((1, {x} < {s}), (1/{u}, True))"],
    "power": ["power(1 + {u}, -{n})"],
    "hyper": ["hyper([{n}], [3], -{u})"],
    "meijerg": ["meijerg([[0], []], [[0], []], {u})"],
    "expint": ["expint(2, {u})"],
    "uppergamma": ["uppergamma({n}, {u})"],
    "polygamma": ["polygamma(1, 1 + {u})"],
    "gamma": ["1/gamma(1 + {u})", "gamma(1 + {n})"],
    "zeta": ["zeta(2 + {n})"],
    "re": ["re(1/(1 + 1j*{u}))"],
}
LINES = ("DiracDelta", "δ")
SHAPES = (
    *("1/(1 + {u})", "1/(1 + {u}^2)", "1/(1 + {u})^2", "(1 + {u})^{p}", "1/(1 + {u}^2)^{n}", "{u}/(1 + {u})"),
    *("1/(1 + ({u} - 2)^2)", "exp(-{u})", "exp(-{u}^2)", "sin({u})^2", "(1 - exp(-{u}))", "step({s} - {x})"),
)
CONDITIONS = ("where({l} > 10, 1, 0)", "({l} - 40)", "max({l}, 2)", "step({l} - 0.001)", "abs({l} - 3)")
SATURATING = ("(1 - tanh({l}/1e-4))", "(1 - erf({l}/1e-4))")  # zero to many digits for a level near 1


class Case(NamedTuple):
    """A formula in f goes to `forward`, and one in tau to `derive`."""

    variable: str
    text: str
    kind: str = "adev"
    is_variance: bool = True
    f_high: float | str | None = None

    def __str__(self):
        arguments = [f'"{self.text}"', f'"{self.kind}"']
        if self.variable == "tau" and self.is_variance:
            arguments.append("variance=True")
        if self.f_high is not None:
            arguments.append(f"f_high={self.f_high!r}")
        return f"ap.{'forward' if self.variable == 'f' else 'derive'}({', '.join(arguments)})"

    def run(self, ap):
        return eval(str(self), {"ap": ap})

    @property
    def names(self):
        return sorted(set(re.findall(r"\w+", f"{self.text} {self.f_high}")) & {*LEVELS, *SCALES, *EXPONENTS, "fH"})


def slope_range(kind, of_deviation):
    """The ends of the range of μ. A formula for the TDEV itself has two more powers of τ."""
    if kind == "tdev":
        return tuple(mu + 2 for mu in MU_RANGE["mdev"]) if of_deviation else MU_RANGE["mdev"]
    return OTHER_KINDS[kind][0] if kind in OTHER_KINDS else MU_RANGE[kind]


def typed_level(rng, low=-25, high=-11):
    """A number as a datasheet prints it, such as 6.8e-13."""
    return float(f"{10 ** rng.uniform(low, high):.2g}")


class _Drawing:
    def __init__(self, rng, variable, kind, is_variance):
        self.variation = random.Random(str(rng.getstate()))  # changes a part, and leaves the formula's form as drawn
        self.rng, self.x, self.is_variance = rng, variable, is_variance
        self.low, self.high = slope_range(kind, of_deviation=False)
        self.shift = 2 if kind == "tdev" and variable == "tau" else 0

    def one_of(self, *options):
        return self.rng.choice(options)

    def scale(self):
        return self.one_of("1", "1", "3", "0.1", "2500", *SCALES)

    def level(self):
        symbol = self.rng.choice(LEVELS)
        if self.rng.random() < 0.12:
            condition = self.rng.choice(CONDITIONS)
            return self.variation.choice([condition] * 4 + [*SATURATING]).format(l=symbol)
        level = self.one_of("1", "1", "2.5", "1e-24", "3e-12", symbol, symbol, f"{symbol}^2")
        return f"{typed_level(self.variation)}" if "e-" in level and self.variation.random() < 0.7 else level

    def power_law(self):
        """Mostly inside the range of the kind, and sometimes at its ends."""
        whole = self.rng.randint(self.low, self.high) if self.rng.random() < 0.3 else self.one_of(-1, -1, 0, 1)
        mu = self.one_of(whole, whole, whole, whole + 0.5, round(self.rng.uniform(self.low - 0.3, self.high), 1))
        if self.rng.random() < 0.1:
            return f"{self.x}^{self.rng.choice(EXPONENTS)}"
        if mu % 0.5 and self.variation.random() < 0.5:
            mu += self.variation.choice([-0.05, 0.05, 0.03])
        power = -mu - 1 if self.x == "f" else (mu + self.shift) / (1 if self.is_variance else 2)
        return {0: "1", 1: self.x}.get(power, f"{self.x}^({power:.6g})")

    def filled(self, template):
        s = self.scale()
        u = self.x if s == "1" else f"({self.x}/{s})"
        u = self.one_of(*[u] * 8, f"({u}^2)", f"({u}^0.5)")
        n = self.one_of("2", "0.5", "1.3", self.rng.choice(EXPONENTS) if "^{n}" in template else "c")
        return template.format(u=u, x=self.x, s=s, n=n, p=self.one_of("-0.5", "0.5", "(-4/3)", "-a"))

    def call(self, row):
        if row.name in CALLS:
            return self.filled(self.rng.choice(CALLS[row.name]))
        call = f"{row.name}({'2, ' * (row.arguments[0] - 1)}{{u}})"
        return self.filled(self.one_of(call, f"{call}^2", f"1/(1 + {call}^2)", f"1/(1 + {call}^2)"))

    def term(self, row=None):
        if row and row.name in LINES:
            return f"{self.level()}*{row.name}({self.x} - {self.scale()})"
        factors = [self.level(), self.power_law(), *([self.call(row)] if row else [])]
        if self.rng.random() < (0.15 if row else 0.45):
            factors.append(self.filled(self.rng.choice(SHAPES)))
        return "*".join(factor for factor in factors if factor != "1") or "1"


def draw(seed, index):
    """Every other formula takes the next row of FUNCTIONS, so that a new row is drawn at once."""
    rng = random.Random(f"{seed}/{index}")
    row = FUNCTIONS[(index // 2 + seed) % len(FUNCTIONS)] if index % 2 else None
    variable = "f" if row and row.name in LINES else rng.choice(["f", "tau"])
    kind, is_variance = rng.choice(KINDS), variable == "f" or rng.random() < 0.7
    kind = rng.choice(list(OTHER_KINDS)) if rng.random() < 0.2 else kind
    drawing = _Drawing(rng, variable, kind, is_variance)
    terms = [drawing.term(row), *(drawing.term() for _ in range(rng.choice([0, 0, 1, 1, 2])))]
    text = " + ".join(terms)
    if len(terms) > 1 and rng.random() < 0.15 and not (row and row.name in LINES):
        text = f"({text})*{drawing.filled(rng.choice(SHAPES))}"
    elif len(terms) > 1 and not is_variance and rng.random() < 0.5:
        text = "sqrt(" + " + ".join(f"({term})^2" for term in terms) + ")"
    return Case(variable, text, kind, is_variance, rng.choice([None, None, None, 10, 0.5, "fH"]))


def value_sets(case, rng):
    """Values near 1, then from 1e-6 to 1e6, then with each level on the other side of its conditions."""

    def drawn(decades):
        return {
            name: round(rng.uniform(-1.9, 0.9) if decades > 1 else rng.uniform(0.1, 0.9), 3)
            if name in EXPONENTS
            else float(f"{10 ** rng.uniform(-decades, decades):.3g}")
            for name in case.names
        }

    if not case.names:
        return [{}]
    near, wide = drawn(0.5), drawn(6)
    if re.search(r"(\[|uppergamma\(|gamma\(1 \+ |, -)c\b", case.text):  # there c is an order or an exponent
        wide["c"] = near["c"]
    conditioned = re.findall(r"\(([hbc])(?: [->]|,|/1e-4)", case.text)
    return [near, wide, *(near | dict.fromkeys(conditioned, value) for value in (57.0, 2e-4) if conditioned)]


def _piecewise(*cases):
    return np.select(
        [np.broadcast_to(condition, np.shape(cases[0][1])) for _, condition in cases], [v for v, _ in cases]
    )


_ON_ARRAYS = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log2", "log10", "sin", "cos", "tan", "sinh", "cosh")},
    **{name: getattr(np, name) for name in ("tanh", "abs", "sign", "where", "pi")},
    **{name: getattr(special, name) for name in ("erf", "erfc", "erfi", "gamma", "zeta", "polygamma")},
    **{"ln": np.log, "atan": np.arctan, "max": np.maximum, "min": np.minimum, "re": np.real, "power": np.float_power},
    **dict.fromkeys(("step", "Heaviside"), lambda x: np.heaviside(x, 0.5)),
    "Piecewise": _piecewise,
    "Si": lambda x: special.sici(x)[0],
    "Ci": lambda x: special.sici(x)[1],
    "Ei": special.expi,
    "sinc": lambda x: np.sin(x) / x,
    "expint": special.expn,
    "uppergamma": lambda a, x: special.gammaincc(a, x) * special.gamma(a),
    "hyper": lambda above, below, x: special.hyp1f1(above[0], below[0], x),
    "meijerg": lambda above, below, x: 1 / (1 + x),
}
_IN_MPMATH = {
    **{name: getattr(mp, name) for name in _ON_ARRAYS if hasattr(mp, name)},
    **{"max": max, "min": min, "abs": abs, "Si": mp.si, "Ci": mp.ci, "Ei": mp.ei, "uppergamma": mp.gammainc},
    **dict.fromkeys(("step", "Heaviside"), lambda x: (1 + mp.sign(x)) / 2),
    "log2": lambda x: mp.log(x, 2),
    "where": lambda condition, first, second: first if condition else second,
    "Piecewise": lambda *cases: next(value for value, condition in cases if condition),
    "meijerg": _ON_ARRAYS["meijerg"],
    **dict.fromkeys(LINES, lambda _: 0),
}
for _row in FUNCTIONS:  # a row that is new to these tests
    if _row.name not in (*_ON_ARRAYS, *LINES):
        _IN_MPMATH[_row.name] = _row.in_mpmath
        _ON_ARRAYS[_row.name] = np.vectorize(lambda *x, row=_row: float(row.in_mpmath(*x)))


def precise_value(case, x, values):
    """The formula at one point, in mpmath at its current precision."""
    text = re.sub(r"(?<![\w.])\d+\.?\d*(e-?\d+)?(?![\w.])", r"mpf('\g<0>')", case.text).replace("^", "**")
    numbers = {name: mp.mpf(str(value)) for name, value in values.items()}
    return mp.mpf(mp.re(eval(text, _IN_MPMATH | numbers | {"mpf": mp.mpf, case.variable: mp.mpf(x)})))


def _with_saturating_levels(text, values):
    """Each of those levels as a number, since 1 − tanh(17) has only two digits in floats."""
    complements = {"tanh": lambda x: 2 * special.expit(-2 * x), "erf": special.erfc}
    pattern = r"\(1 - (tanh|erf)\((\w+)/1e-4\)\)"
    return re.sub(pattern, lambda found: f"({float(complements[found[1]](values[found[2]] / 1e-4))})", text)


def spectrum_of(case, values):
    """S_y on arrays, and the frequency and the power of each line."""

    def density(f, line=0.0):
        names = _ON_ARRAYS | values | dict.fromkeys(LINES, lambda _: line) | {"f": f}
        with np.errstate(all="ignore"):
            return eval(text.replace("^", "**"), names) + np.zeros(np.shape(f))

    lines, text = [], _with_saturating_levels(case.text, values)
    if found := re.match(r"(.*?)\*(?:DiracDelta|δ)\(f - ([\w.]+)\)", text):
        lines = [tuple(float(eval(part.replace("^", "**"), _ON_ARRAYS | values)) for part in (found[2], found[1]))]
    return density, lines
