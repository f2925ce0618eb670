"""Results read like a textbook's, and read back."""

import re

import pytest
import sympy as sp
from oracle import KINDS

import allanpsd as ap
from analytic import f, tau
from analytic.expressions.formula import assign, parameters, read
from analytic.expressions.text import to_text
from analytic.pairs.families.catalogue import FAMILIES
from analytic.typeset import plain
from numeric.bridge.stable_form import bare

RESONANCE = "h/((1-(f/f0)^2)^2+(f/(Q*f0))^2)"
EXAMPLES = [example for family in FAMILIES for example in (*family.examples, *family.one_way)]


def number(expr, x):
    values = {name: sp.Rational(6 + len(name), 10) + sp.Rational(ord(name[0]), 997) for name in parameters(expr)}
    return complex(assign(values, expr)[0].subs(x, sp.Rational(3, 7)).evalf(20))


def read_report(text, x):
    """The first line of a display, with its names put in."""
    formula, *others = (line for line in text.splitlines() if not line.startswith(("It holds", "J∞")))
    for left, right in (line.split(" = ") for line in others):
        formula = re.sub(rf"(?<![a-z]){left[-1]}(?![a-z])", lambda _, right=right: f" ({right}) ", formula)
    return read(formula, x)


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("example", EXAMPLES)
def test_a_variance_reads_back_however_it_is_printed(example):
    density, cut, _ = example.partition("*step(f_H - f)")
    variance = ap.forward(density, KINDS[EXAMPLES.index(example) % 4], "f_H" if cut else None)
    right = pytest.approx(number(bare(variance), tau), rel=1e-9)
    shown = repr(ap.show(variance))
    is_rounded = re.search(r"\d\.\d{4}", shown)  # a long constant is shown to six digits
    assert number(read_report(shown, tau), tau) == (pytest.approx(right.expected, rel=1e-5) if is_rounded else right)
    assert number(read(str(variance), tau), tau) == right and number(read(to_text(bare(variance)), tau), tau) == right


@pytest.mark.parametrize("formula", ["tau^(-1/3)", "a*tau^p", "sqrt(a*b/tau^2 + c*tau^p + sin(tau)^4/tau^2)"])
def test_a_spectrum_reads_back(formula):
    exact = ap.derive(formula, f_high="f_H").exact.replace(sp.DiracDelta, lambda x: x)
    assert number(read(str(exact), f), f) == pytest.approx(number(exact, f), rel=1e-9)
    shown = read_report(repr(ap.show(exact)), f)  # its decimals have six digits
    assert number(shown, f) == pytest.approx(number(exact, f), rel=1e-5)


def test_names_of_functions_stay_parameters_without_a_bracket():
    assert ap.forward(str(ap.derive("tau^(-1/3)").exact)).subs(tau, 8).evalf() == pytest.approx(0.25)
    assert set(parameters(read("gamma*Γ*δ*zeta/f", f))) == {"gamma", "Γ", "δ", "zeta"}
    assert read(plain(read("δ*DiracDelta(f - 2)", f)), f) == read("δ*DiracDelta(f - 2)", f)


@pytest.mark.parametrize(("kind", "most"), [("adev", 900), ("mdev", 2000), ("pdev", 4000)])
def test_a_resonance_is_short_and_names_its_rates(command, kind, most):
    report = command("deviation", RESONANCE, "--kind", kind)
    assert len(report) < most and "decay rate λ = π f0/Q" in report


def test_gauss_markov_is_factored():
    variance = ap.forward("2*q^2*T^2/(1 + (2*pi*f*T)^2)")
    assert repr(ap.show(variance)) == "T²q²/τ · (1 − T/(2τ) · (3 − 4 exp(−τ/T) + exp(−2τ/T)))"
    assert sp.latex(variance).startswith(r"\frac{T^{2} q^{2}}{\tau} \left[1 - \frac{T}{2 \tau} \left(3 - 4")


def test_constants_ranges_and_names():
    assert "S_y = 1.06289 f^0.9 + " in repr(ap.derive("tau^-1.9 + tau^1.9", variance=True))
    assert r"1.8 \cdot 10^{-23}" in ap.show(ap.derive("3e-12/sqrt(tau) + 2e-14").exact)._repr_markdown_()
    shown = ap.derive("a*tau^mu")._repr_markdown_()
    assert (
        "NaN" not in shown and "cases" not in shown and "−1 &lt; μ &lt; 1" in shown and r"\mu_{\mathrm{local}}" in shown
    )
    assert "h₋₁" in repr(ap.show(ap.forward("hm1/f"))) and "h_{-2}" in ap.show(ap.forward("hm2/f^2"))._repr_markdown_()
    assert "decay rate κ" in repr(ap.show(ap.forward(RESONANCE.replace("h", "λ"))))
    with pytest.raises(ap.InputError, match="None"):
        ap.show(None)


@pytest.mark.parametrize("name", ["mu", "alpha", "z", "k", "t", "b", "g", "J", "Z", "B", "G"])
@pytest.mark.sweep(every=2)
def test_a_parameter_may_have_the_name_of_one_of_ours(name):
    def numbers(p):
        d = ap.derive(f"tau^({p} - 1) + 1/(tau + {p})", variance=True)
        at = {d.parameters[p]: sp.Rational(3, 5), tau: 2, f: 2}
        return [float(expr.subs(at).evalf()) for expr in (d.mu, d.B, d.corrected, d.explicit)]

    assert numbers(name) == pytest.approx(numbers("p"))
