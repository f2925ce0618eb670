"""The report of a derivation puts the paper's own results first, and is short."""

import pytest

import allanpsd as ap


@pytest.mark.parametrize(
    ("formula", "most"),
    [("a/sqrt(tau + T)", 16), ("1e-12/sqrt(tau + 3)", 16), ("a/sqrt(ln(2 + tau/T))", 18), ("max(3/sqrt(tau), 1)", 18)],
)
def test_a_report_is_short_and_has_one_meaning_of_exact(formula, most, command):
    report = command("derive", formula)
    assert sum(map(bool, report.splitlines())) <= most and report.count("wⱼ") == 1
    assert (
        ("exact as a series" in report) == (most == 16) == ("No closed form" not in report and "joined" not in report)
    )


def test_the_octave_sum_of_a_formula_with_an_exact_integral_is_among_the_steps(command):
    report = command("derive", "a/(tau + T)^0.3")
    assert sum(map(bool, report.splitlines())) <= 12 and "exact as an integral" in report and "wⱼ" not in report
    assert "The octave sum (approximate)" in command("derive", "a/(tau + T)^0.3", "--steps")


def test_the_continuous_psd_of_a_report_is_that_of_the_formula(command):
    line = next(line for line in command("derive", "a/sqrt(tau + T)").splitlines() if line.startswith("The paper's"))
    density = line.partition("S_y(f(τ)) = ")[2].partition(" at f(τ) = Z(μ)/(πτ)")[0]
    shown = ap.derive(density, variance=True).variance
    d = ap.derive("2/sqrt(tau + 3)")
    values = {"a": 2, "T": 3, "μ": -0.25, "mu": -0.25, "tau": 1}
    found = shown.subs({symbol: values[symbol.name] for symbol in shown.free_symbols})
    assert float(found) == pytest.approx(float(d.continuous.subs(ap.analytic.tau, 1)))


def test_the_steps_have_the_weights(command):
    assert "-0.00194625643552" in command("derive", "a/sqrt(tau + T)", "--steps")


@pytest.mark.parametrize("formula", ["1e-11/tau", "sqrt(Q^2/tau^2 + N^2/tau)", "sqrt(1/tau^2 + 1/(tau + 4))"])
def test_phase_noise_is_given_in_its_cutoff_which_is_asked_for_once(formula, command):
    report = command("derive", formula)
    assert report.count("--f-high") == 1 and "(below f_H)" in report and "· 0" not in report
    assert repr(ap.derive(formula)).count("`f_high`") == 1


def test_the_steps_show_a_fold():
    with pytest.warns(ap.AccuracyWarning, match="folds"):
        steps = ap.derive("1/(tau^-1.5 + tau^1.5)", variance=True).steps
    assert "folds" in repr(steps) and "folds" in steps._repr_markdown_()


@pytest.mark.parametrize("formula", ["a/sqrt(tau + T)", "Δf*λ_α/sqrt(tau + µ)", "σ/sqrt(tau + θ)"])
def test_latex_has_greek_letters_as_commands(formula, command):
    equations = [line for line in command("derive", formula, "--latex", "--steps").splitlines() if "\\" in line]
    assert any(r"Z\left(\mu" in line for line in equations) and all(line.isascii() for line in equations)


def test_a_long_variance_has_the_name_of_its_own_line():
    terms = "R^2*tau^2/2 + K^2*tau/3 + 2*B^2*ln(2)/pi + N^2/tau + 3*{}^2/tau^1.5"
    assert " π σ² τ Z(μ)" in repr(ap.derive(terms.format("Q"), variance=True))
    assert " π σ_y² τ Z(μ)" in repr(ap.derive(terms.format("sigma"), variance=True))
