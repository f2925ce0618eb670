"""Known formulas, decorated as papers and scripts write them. Each is read as it is meant, or warns, or is refused.

Every part is drawn as a pair: its text in the notation, and what that means in plain text.
"""

import random
import warnings
from typing import NamedTuple

import sympy as sp
from tally import Tally

import allanpsd as ap


class Case(NamedTuple):
    text: str
    notation: str | None
    meant: str

    def __str__(self):
        return f"ap.parse({self.text!r}, {self.notation!r})  # {self.meant}"


class _Writer:
    """What the notations share: a sum of terms, each a level times a power of the variable times a shape."""

    def __init__(self, rng):
        self.rng, self.x = rng, rng.choice(["f", "tau"])
        self.variable = self.VARIABLES[self.x]

    def one_of(self, *options):
        return self.rng.choice(options)

    def digits(self):
        return f"{self.rng.uniform(1.1, 9.9):.1f}", self.rng.randint(-18, -1), self.one_of("", "", "(3)", "(12)")

    def formula(self):
        terms = [self.term() for _ in range(self.rng.randint(1, 3))]
        text = self.one_of("+", " + ", " +", "  +  ").join(text for text, _ in terms)
        return self.around(text), " + ".join(meant for _, meant in terms)

    def term(self):
        parts = [self.number()] * (self.rng.random() < 0.6) + [self.symbol(), self.power()]
        parts += [self.shape()] * (self.rng.random() < 0.6)
        return self.times().join(text for text, _ in parts), "*".join(f"({meant})" for _, meant in parts)


class Latex(_Writer):
    VARIABLES = {"f": "f", "tau": r"\tau"}  # noqa: RUF012

    def times(self):
        return self.one_of(" ", r"\,", r"\, ", r" \; ", r" \cdot ", r"\times ", "~")

    def upright(self, word):
        return self.one_of(r"\mathrm{%s}", r"\text{%s}", r"{\rm %s}", r"\textrm{%s}") % word

    def bracket(self, inner):
        return self.one_of("(%s)", r"\left(%s\right)", r"\left( %s \right)", "[%s]", r"\bigl(%s\bigr)") % inner

    def unit(self):
        word, size = self.one_of(
            ("s", 1), ("ms", 1e-3), ("min", 60), ("h", 3600), ("day", 86400), ("Hz", 1), ("kHz", 1e3)
        )
        micro = self.one_of(rf"\mu{self.upright('s')}", r"\mathrm{\mu s}", self.upright("µs"))
        text, size = (micro, 1e-6) if self.rng.random() < 0.2 else (self.upright(word), size)
        return self.one_of("", " ", r"\,", "~", r"\ ") + text, size

    def number(self):
        mantissa, exponent, uncertainty = self.digits()
        ten = self.one_of(r"\times10^{%d}", r" \times 10^{%d}", r"\cdot 10^{%d}", "e%d") % exponent
        (unit, size), power = self.unit(), self.one_of("1/2", "-1", "2", "-1/2")
        text, meant = f"{mantissa}{uncertainty}{ten}", f"{mantissa}e{exponent}"
        return (f"{text}{unit}^{{{power}}}", f"{meant}*{size}^({power})") if self.rng.random() < 0.4 else (text, meant)

    def symbol(self):
        label = self.one_of(r"{\rm LO}", r"\mathrm{LO}", r"{\mathrm{LO}}", r"{\text{LO}}", r"{(\mathrm{LO})}")
        return self.one_of(
            *(("a", "a"), ("h_0", "h_0"), ("h_{-1}", "h_m1"), (r"\nu_0^2", "nu_0^2"), (r"\nu^{2}_{0}", "nu_0^2")),
            *((f"h_0^{label}", "h_0_LO"), (f"h^{label}_{{2}}", "h_2_LO"), ("h_{0}^{(1)}", "h_0_1")),
            *((r"\sigma_{\rm a}", "sigma_a"), (r"\mathit{ARW}", "ARW"), (r"\Delta\nu", "Delta_nu"), (r"\nu0", "nu0")),
        )

    def power(self):
        x = self.variable
        return self.one_of(
            *((f"{x}^2", f"{self.x}^2"), (f"{x}^{{-1/2}}", f"{self.x}^(-1/2)"), (rf"\sqrt{{{x}}}", f"sqrt({self.x})")),
            *((rf"\frac{{1}}{{{x}}}", f"1/{self.x}"), (f"{x}^{{(2)}}", f"{self.x}^2"), (f"{x}^-1", f"1/{self.x}")),
        )

    def shape(self):
        x, (unit, size) = self.variable, self.unit()
        name = self.one_of("coth", "tanh", "exp", "erf", "sinc", "Si")
        function = rf"\operatorname{{{name}}}" if name in ("erf", "sinc", "Si") else f"\\{name}"
        blank = self.one_of("", "", " ", r"\,", r"\!")
        return self.one_of(
            (f"{function}{blank}{self.bracket(f'{x}/T')}", f"{name}({self.x}/T)"),
            (rf"{function}\frac{{b}}{{{x}}}", f"{name}(b/{self.x})"),
            (f"{function} {x}", f"{name}({self.x})"),
            (f"{function}^2{blank}{self.bracket(x)}", f"{name}({self.x})^2"),
            (self.bracket(rf"1+\frac{{{x}}}{{5{unit}}}") + "^{-1}", f"1/(1 + {self.x}/(5*{size}))"),
            (self.bracket(f"1 + {x}/(2{unit})"), f"1 + {self.x}/(2*{size})"),
            (rf"\frac{{1}}{{|1+2\pi j {x} T|^2}}", f"1/(1 + (2*pi*{self.x}*T)^2)"),
            (rf"\Gamma{self.bracket('b+1')}", "gamma(b + 1)"),
            (f"E_{{1}}({x})", f"expint(1, {self.x})"),
        )

    def around(self, text):
        left = self.one_of("", "", "S_y(f) = " if self.x == "f" else r"\sigma_y(\tau) \approx ")
        end = self.one_of("", "", ".", r"\,,", "      (3)", r" \qquad (A.2)", r" \label{eq:1}", ", (12)", r" \tag{4}")
        return self.one_of("$%s$", r"\[ %s \]", r"\begin{equation} %s \end{equation}") % (left + text + end)


class Mathematica(_Writer):
    VARIABLES = {"f": "f", "tau": r"\[Tau]"}  # noqa: RUF012

    def times(self):
        return self.one_of(" ", "*", "  ")

    def number(self):
        mantissa, exponent, uncertainty = self.digits()
        return f"{mantissa}{uncertainty or self.one_of('', '`', '`20.')}*^{exponent}", f"{mantissa}e{exponent}"

    def symbol(self):
        return self.one_of(
            *((r"\[Nu]0^2", "nu0^2"), (r"\[Omega]c", "omegac"), (r"Subscript[\[Nu], 0]", "nu_0"), ("h0", "h0")),
            *((r"\[CapitalDelta]\[Nu]", "Deltanu"), ("Subscript[h, -1]", "h_m1"), (r"\[Tau]0", "tau0")),
        )

    def power(self):
        return self.one_of((f"{self.variable}^-2", f"{self.x}^-2"), (f"Sqrt[{self.variable}]", f"sqrt({self.x})"))

    def shape(self):
        x, blank = self.variable, self.one_of("", " ")
        return self.one_of(
            *((f"Log{blank}[2]", "ln(2)"), (f"Coth{blank}[{x}]", f"coth({self.x})"), (f"E^(-{x})", f"exp(-{self.x})")),
            (f"Abs{blank}[1/(1+I {x})]^2", f"1/(1 + {self.x}^2)"),
        )

    def around(self, text):
        return f"Sqrt[1] {text}{self.one_of('', ';', ' (* a remark *)')}"


class Matlab(_Writer):
    VARIABLES = {"f": "f", "tau": "tau"}  # noqa: RUF012

    def times(self):
        return self.one_of(".*", " .* ", ".* ...\n ")

    def number(self):
        mantissa, exponent, _ = self.digits()
        mantissa, exponent = self.one_of(mantissa, "1"), exponent - 9
        return f"{mantissa}{self.one_of(*'dDe')}{exponent}", f"{mantissa}e{exponent}"

    def symbol(self):
        return self.one_of(("h0", "h0"), ("nu0.^2", "nu0^2"), ("2d-12./b", "2e-12/b"))

    def power(self):
        return self.one_of((f"{self.x}.^-2", f"{self.x}^-2"), (f"1./sqrt({self.x})", f"1/sqrt({self.x})"))

    def shape(self):
        return self.one_of(
            (f"abs(1./(1+1i*{self.x})).^2", f"1/(1 + {self.x}^2)"), (f"({self.x} < 3)", f"where({self.x} < 3, 1, 0)")
        )

    def around(self, text):
        return f"{self.one_of('', f'@({self.x}) ')}{text}{self.one_of('', ';', '; % a remark')}"


class Numpy(Matlab):
    def times(self):
        return self.one_of("*", " * ")

    def number(self):
        return self.one_of(("scipy.constants.e", "1.602176634e-19"), ("np.e", "exp(1)"), ("2.5e-13", "2.5e-13"))

    def symbol(self):
        return self.one_of(("I0", "I0"), ("nu0**2", "nu0^2"), ("scipy.constants.k*T", "1.380649e-23*T"))

    def power(self):
        return self.one_of((f"np.power({self.x}, -2)", f"{self.x}^-2"), (f"np.sqrt({self.x})", f"sqrt({self.x})"))

    def shape(self):
        return self.one_of(
            (f"np.sinc({self.x})", f"sinc(pi*{self.x})"), (f"scipy.special.erf({self.x})", f"erf({self.x})")
        )

    def around(self, text):
        return f"{self.one_of('', f'lambda {self.x}: ')}{text}{self.one_of('', '  # a remark')}"


def draw(seed, index):
    rng = random.Random(f"decorated {seed} {index}")
    writer = rng.choice([Latex] * 5 + [Mathematica, Matlab, Numpy])
    text, meant = writer(rng).formula()
    return Case(text, rng.choice([None, writer.__name__.lower()]), meant)


def _value(expr):
    """Each name has its own value, so a wrong name gives a wrong number."""
    point = {symbol: sp.Rational(random.Random(symbol.name).randint(100, 250), 97) for symbol in expr.free_symbols}
    return complex(expr.xreplace(point).evalf(20))


def check(case):
    """Every term counts, however small, as the terms are compared one by one."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = ap.parse(case.text, case.notation)
        except ap.InputError:
            return Tally("refused")
    meant = ap.parse(case.meant, "plain")
    if found == meant or abs(_value(found - meant)) < 1e-9 * min(abs(_value(term)) for term in sp.Add.make_args(meant)):
        return Tally("right, with a warning" if caught else "right", compared=1)
    assert caught, f"it is read as {found}, with no warning"
    return Tally("misread, with a warning")
