import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from oracle import GYRO, ROOT

import allanpsd as ap
from allanpsd.cli import main
from analytic.paper import quadrature

RAFS = ROOT / "examples/rafs.csv"


def test_derive(command):
    out = command("derive", "sqrt(1/tau + 1 + tau)", "--plot", "d.png")
    assert "μ = (τ² − 1)/(τ² + τ + 1)" in out
    assert "S_y = 2 + 1/(2 f ln2) + 3/(2π²f²)" in out
    assert "continuous  18.8 %" in out
    assert Path("d.png").stat().st_size > 10_000


def test_derive_symbolically(command):
    out = command("derive", GYRO, "--variance", "--f-high", "f_H")
    assert "S_y = 4π²Q²f²/f_H (below f_H) + 2N² + B²/(πf) + K²/(2π²f²)" in out
    assert "drift rate = R" in out
    assert r"S_y(f) = 2 a^{2}" in command("derive", "a/sqrt(tau)", "--latex")


def test_derive_saves_what_deviation_reads(command):
    report = json.loads(command("derive", "a/sqrt(tau)", "--set", "a=3e-12", "-o", "s.json", "--json"))
    assert (report["exact"], report["method"]) == ("2*a^2", "exact")
    assert json.loads(command("deviation", "s.json", "--tau", "1,9", "--json"))["deviation"] == pytest.approx(
        [3e-12, 1e-12], rel=1e-12, abs=0
    )


def test_a_lone_line_can_be_plotted(command):
    assert "δ(f − 1)/2" in command("derive", "sin(pi*tau)^2/(pi*tau)", "--plot", "line.svg")


def test_convert(command):
    assert "12.7 % at τ = 30 s" in command("convert", RAFS, "--method", "piecewise", "--plot", "rafs.png")
    report = json.loads(command("convert", RAFS, "--json", "-o", "s.csv", "--quantity", "dbc", "--carrier", 1e7))
    assert report["round_trip"]["error"] < 0.005 < report["piecewise"]["round_trip"]["error"]
    assert Path("s.csv").read_text().startswith("f (Hz),L(f) (dBc/Hz),lower 95%,upper 95%\n")


def test_warnings_go_to_standard_error(command, write):
    assert "assumed" not in command("convert", write("1 1\n10 0.1\n100 0.01\n"))
    assert "assumed f_high" in command.err


@pytest.mark.parametrize("series", ["phase", "frequency"])
def test_simulated_text_converts_back(command, series):
    command(
        "simulate",
        "2e-22",
        "-n",
        20_001,
        "--dt",
        0.5,
        "--seed",
        1,
        "--series",
        series,
        "-o",
        "x.txt",
        "--plot",
        "x.png",
    )
    assert np.array_equal(np.loadtxt("x.txt"), ap.FormulaPSD("2e-22").simulate(20_001, 0.5, 1, series))
    command("convert", "x.txt", "-o", "s.json", "--plot", "s.png")
    assert ap.load("s.json").deviation([0.5, 8]) == pytest.approx(1e-11 / np.sqrt([0.5, 8]), rel=0.05, abs=0)


def test_simulate_to_npy_and_to_standard_output(command):
    command("simulate", "f^-4", "-n", 99, "--count", 3, "--seed", 1, "-o", "x.npy", "--plot", "x.png")
    assert np.load("x.npy").shape == (3, 99)
    assert np.array_equal(
        np.loadtxt(command("simulate", "f^-4", "-n", 99, "--seed", 1).splitlines()), np.load("x.npy")[0]
    )


def test_deviation(command):
    assert "σ² = h₀/(2τ)" in command("deviation", "h0")
    assert "5.000000e-01" in command("deviation", "h0", "--set", "h0=2", "--tau", 4, "-o", "d.csv")
    assert Path("d.csv").read_text().startswith("tau (s),ADEV\n4.0,0.")
    assert "no closed form" in command("deviation", "exp(-f^3)")
    assert "dBc/Hz" in command("deviation", ROOT / "examples/phase_noise.csv", "--carrier", 1e7, "--plot", "p.png")


def test_covariance(command):
    command("covariance", "2", "--tau", 1, "--size", 3, "-o", "R.csv")
    assert np.loadtxt("R.csv", delimiter=",") == pytest.approx(
        np.array([[1, -0.5, 0], [-0.5, 1, -0.5], [0, -0.5, 1]]), abs=1e-12
    )
    assert "+0.250000" in command("covariance", "f^-2", "--tau", 5, "--lags", 5)


def test_limits_fail_on_a_mismatch(command, monkeypatch):
    assert "π/3" in command("limits", "-o", "limits.csv")
    assert len(Path("limits.csv").read_text().splitlines()) == 7
    right = quadrature.moment
    monkeypatch.setattr(quadrature, "moment", lambda *arguments: right(*arguments) * (1 + 1e-12))
    assert "MISMATCH" in command("limits", status=1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["derive", "9^9^9^9"], "exponent"),
        (["derive", "a*tau^-0.5", "-o", "s.json"], "no value for a"),
        (["derive", "a", "--set", "a"], "NAME=VALUE"),
        (["convert", "missing.csv"], "cannot read"),
        (["convert", "."], "cannot read"),
        (["convert", "in.csv", "-o", "./in.csv"], "never overwritten"),
        (["convert", "in.csv", "-o", "link.csv"], "never overwritten"),
        (["convert", "in.csv", "-o", "nowhere/s.json"], "folder"),
        (["convert", "in.csv", "--plot", "s.doc"], ".png"),
        (["convert", "in.csv", "--quantity", "dbc", "-o", "s.csv"], "--carrier"),
        (["convert", "in.csv", "--f-high", "nan"], "finite"),
        (["deviation", "in.csv"], "convert it first"),
        (["deviation", "h0", "--tau", "1"], "no value for h0"),
        (["simulate", "f^2", "-n", "9"], "--f-high"),
        (["simulate", "1", "-n", "1e12"], "limit"),
        (["covariance", "1/f", "--tau", "1", "--order", "1"], "order 2"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(command, arguments, cause):
    shutil.copy(RAFS, "in.csv")
    Path("link.csv").hardlink_to("in.csv")
    message = command(*arguments, status=2)
    assert cause in message and message.count("\n") == 1
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "link.csv"]
    assert Path("in.csv").read_bytes() == RAFS.read_bytes()


def test_converts_report_leads_with_its_reading_and_ends_with_the_segments(command):
    lines = command("convert", ROOT / "examples/uso.csv", "-o", "uso.json").splitlines()
    starts = ["Read as", "Round trip", "Wrote uso.json", "Next: give uso.json", "S_y = h f^α", "  from (Hz)"]
    places = [next(index for index, line in enumerate(lines) if line.startswith(start)) for start in starts]
    assert places == sorted(places)
    assert places[0] == 0
    assert "inf" in lines[-1]


COMMANDS = "derive measure convert estimate deviation budget simulate state-space covariance limits"


@pytest.mark.parametrize("name", COMMANDS.split())
def test_help_groups_its_options_and_ends_with_examples_that_run(name, command, capsys):
    with pytest.raises(SystemExit):
        command(name, "--help")
    options, examples = capsys.readouterr().out.split("\nexamples:\n")
    assert "\noutput:\n" in options and f"  allanpsd {name} " in examples
    for example in examples.splitlines():
        assert command(*shlex.split(example)[1:])


@pytest.mark.parametrize("text", ["exp(-f^2)/sqrt(f)", "hyper([1], [2], 3)/f"])
def test_a_constant_special_function_is_reported(text, command):
    assert "ADEV: σ² =" in command("deviation", text)


def test_the_command_alone_prints_its_help(capsys):
    with pytest.raises(SystemExit) as end:
        main([])
    assert end.value.code == 0 and "COMMAND" in capsys.readouterr().out


def test_the_answer_of_derive_stands_first_and_alone(command):
    assert command("derive", "sqrt(a^2/tau + b^2)").splitlines()[1:4] == ["", "Answer: S_y = 2a² + b²/(2 f ln2)", ""]
