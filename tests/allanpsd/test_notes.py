import ast
import dataclasses
import pickle
import re

import numpy as np
import pytest
from oracle import ROOT

import allanpsd as ap
from analytic.notes import Code, Note

STEEP = ap.Table([1, 2, 4, 8, 16], [1, 0.5, 0.25, 0.15, 0.1])
WHITE = ap.Table(2.0 ** np.arange(8), 2.0 ** (-np.arange(8) / 2))


def negative():
    return ap.derive("1/tau+tau-1.8", variance=True)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ap.to_spectrum(negative(), "fit"),
        lambda: ap.to_spectrum(negative()),
        lambda: ap.compare(negative(), methods=["fit"]).choose("fit"),
        lambda: ap.to_spectrum(ap.derive("tau^1/2*a", variance=True), values={"a": 1}),
        lambda: ap.convert(STEEP),
        lambda: ap.compare(STEEP).spectra["fit"],
        lambda: ap.FormulaPSD("1 + f^-1/2"),
        lambda: ap.FormulaPSD.from_quantity("1 + f^-1/2", "asd"),
        lambda: ap.estimate(WHITE, "a/tau + b*tau^1/2", variance=True),
        lambda: ap.estimate(WHITE, "a/tau + b*tau^1/2", variance=True).spectrum,
    ],
)
def test_every_doubt_is_kept(make):
    with pytest.warns(ap.AccuracyWarning) as caught:
        result = make()
    doubts = {warning.message.args[0] for warning in caught}
    assert doubts <= set(result.notes)
    assert all(doubt.is_doubt for doubt in doubts)


def test_a_note_is_text_with_a_code_and_a_keyword():
    with pytest.warns(ap.AccuracyWarning):
        note = pickle.loads(pickle.dumps(ap.convert(STEEP))).notes[-1]
    assert isinstance(note, str)
    assert (note.code, note.keyword) == (Code.GUESSED, "f_high")


def test_a_verdict_rests_on_the_code_and_not_on_the_words():
    d = negative()
    assert d.denials == [d.notes[0]]
    assert dataclasses.replace(d, notes=(Note("Impossible.", Code.IMPOSSIBLE),)).denials
    assert not dataclasses.replace(d, notes=(Note("No spectrum was asked for."),)).denials


@pytest.mark.parametrize(
    "make",
    [
        lambda: ap.Record.from_frequency(np.arange(9.0) ** 2, 0.01, "deg/s"),
        lambda: ap.Record(np.arange(9.0) ** 2, 0.01, "deg"),
        lambda: ap.Table([1, 2], [2, 1], None, "adev", None, None, "deg/h"),
        lambda: ap.FormulaPSD("1", notes="deg/h"),
    ],
)
def test_a_unit_in_the_place_of_the_notes_is_refused(make):
    with pytest.raises(ap.InputError, match="unit="):
        make()


def test_the_library_names_no_flag():
    paths = [path for layer in ("allanpsd", "analytic", "numeric") for path in (ROOT / layer).rglob("*.py")]
    for path in (path for path in paths if "cli" not in path.parts):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
        assert not [text for text in texts if re.search(r"(?<![-\w])--[a-z]{2}", text)], path


@pytest.mark.parametrize(
    ("arguments", "flag"),
    [
        (["deviation", "f^2", "--tau", "1"], "give --f-high"),
        (["deviation", "h", "--tau", "1"], "give --set h=..."),
        (["derive", "MDEV = 1/tau"], "give --kind mdev"),
        (["deviation", "S_x(f) = 1/f^2"], "give --quantity"),
    ],
)
def test_the_command_names_its_flag(command, arguments, flag):
    message = command(*arguments, status=2)
    assert flag in message and "`" not in message


def test_a_doubt_goes_to_standard_error_alone(command):
    STEEP.to_csv("steep.csv")
    assert "phase noise" not in command("convert", "steep.csv")
    assert command.err.count("Give --f-high if") == 1


@pytest.mark.parametrize(
    ("call", "code", "keyword"),
    [
        (lambda: ap.forward("f^2"), ap.Code.DIVERGES, "f_high"),
        (lambda: ap.FormulaPSD("1/f^3").deviation(1), ap.Code.DIVERGES, None),
        (lambda: ap.to_spectrum(ap.derive("1/tau"), "fit"), ap.Code.NEEDS_CUTOFF, "f_high"),
        (lambda: ap.compare(ap.derive("1/tau")).choose("fit"), ap.Code.NEEDS_CUTOFF, "f_high"),
        (lambda: ap.derive("tau^3").explicit, ap.Code.IMPOSSIBLE, "tau_range"),
        (lambda: ap.derive("tau^1000"), ap.Code.TOO_LARGE, None),
        (lambda: ap.FormulaPSD("h"), ap.Code.BAD_INPUT, "values"),
    ],
)
def test_a_refusal_has_a_code_and_the_keyword_of_its_remedy(call, code, keyword):
    with pytest.raises(ap.InputError) as refusal:
        call()
    for error in (refusal.value, pickle.loads(pickle.dumps(refusal.value))):
        assert (error.code, error.keyword) == (code, keyword)


def test_the_refusal_of_a_file_keeps_its_code_and_its_remedies(write):
    with pytest.raises(ap.InputError) as refusal:
        ap.read_record(write("".join(f"{n % 7}\n" if n != 20 else "nan\n" for n in range(40))), "phase", 1, unit="s")
    assert refusal.value.code is ap.Code.BAD_LINE and refusal.value.remedies["gaps"] == "'skip'"
