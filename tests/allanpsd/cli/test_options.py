"""Each option of each command changes what it gives, or is reported, or is refused."""

import shutil
from pathlib import Path

import interface
import pytest
from oracle import ROOT

import allanpsd as ap
from allanpsd.cli import main

# None of these is what the inputs below state or imply. An option that is not here takes its last choice, or 2.
VALUES = {
    "--kind": "hdev",
    "--to": "hdev",
    "--set": "other=2",
    "--f-high": "0.3",
    "--f-low": "0.01",
    "--tau": "2 4 8",
    "--tau-range": "2 64",
    "--quantity": "sx",
    "--carrier": "1e7",
    "--column": "3",
    "--x-column": "2",
    "--x-unit": "ms",
    "--unit": "ppm",
    "--match": "2",
    "--lines": "1:9",
    "--where": "1>20",
    "--record": "frequency",
    "--gate": "0.25",
    "--plot": "out.png",
    "--output": "out.csv",
    "--start": "other=1",
    "--gyro": "3",
    "--accelerometer": "3",
    "--gyro-unit": "deg/s",
    "--accelerometer-unit": "g",
    "--jitter": "0.1 1",
    "--band": "0.01 0.1",
    "--filter": "1/(1+s)",
    "--count": "3",
    "--order": "3",
}
# Each states a fact of the input, which may be true and change nothing.
FACTS = "--notation", "--gaps", "--no-variance", "--no-table-variance"
COMMANDS = [
    "derive a/sqrt(tau)",
    "derive 1e-12/sqrt(tau)",
    "measure log.txt",
    "convert log.txt",
    "convert uso.csv --tau0 1",
    "convert uso.csv --tau0 1 --method piecewise",
    "estimate uso.csv --model 1e-13*a*tau^p",
    "deviation h/f",
    "deviation 1e-24/f --tau 1",
    "deviation saved.json --tau 1",
    "budget saved.json",
    "budget uso.csv",
    "simulate saved.json -n 20 --seed 1",
    "state-space 1e-24 --dt 1",
    "covariance 1e-24/f --tau 1",
    "covariance saved.json --tau 1 --lags 0 1",
]


def options_of(command):
    for name, option in interface.flags().items():
        owner, flag = name.split()
        if owner == command and flag.startswith("--") and flag not in ("--help", *FACTS):
            choices = [choice for choice in option["choices"] if repr(choice) != option["default"]]
            yield [flag] if option["nargs"] == 0 else [flag, *VALUES.get(flag, ["2", *choices][-1]).split()]


@pytest.mark.sweep(every=8)
@pytest.mark.parametrize("line", COMMANDS)
def test_no_option_is_passed_over(line, command, capsys):
    shutil.copy(ROOT / "examples/uso.csv", ".")
    ap.FormulaPSD("2e-24 + 1e-28/f").save("saved.json")
    command("simulate", "saved.json", "-n", "600", "--seed", "1", "-o", "log.txt")

    def outcome(arguments):
        for path in Path().glob("out.*"):
            path.unlink()
        return main(arguments), capsys.readouterr(), list(Path().glob("out.*"))

    typed = line.split()
    plain = outcome(typed)
    tried = [option for option in options_of(typed[0]) if option[0] not in typed]
    assert plain[0] == 0 and len(tried) > 10
    assert [option for option in tried if outcome(typed + option) == plain] == []
