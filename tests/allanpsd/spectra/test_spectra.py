import dataclasses
import json
import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, strategies as st
from oracle import GYRO, ROOT

import allanpsd as ap
from allanpsd import files
from allanpsd.display.latex import latex

F = np.logspace(-4, 1.5, 12)
MAKERS = {
    "piecewise": lambda: ap.convert(
        [1, 10, 100], [3e-12, 1e-12, 8e-13], "mdev", errors=[1e-14, 2e-14, 5e-14], f_high=0.5, tau0=1
    ),
    "tabulated": lambda: ap.TabulatedPSD([1, 10, 100], [1e-24, 1e-25, 1e-23]),
    "formula": lambda: ap.FormulaPSD("h/(1 + f^2) + 1e-24*DiracDelta(f - 0.1)", {"h": 2e-24}, f_high=20),
    "exact": lambda: ap.to_spectrum(
        ap.derive(GYRO + " + sqrt(tau)", variance=True, f_high=5), values=dict.fromkeys("QNBKR", 0.5), tau=[10, 100]
    ),
    "continuous": lambda: ap.to_spectrum(ap.derive("1/sqrt(1 + tau)", "hdev"), "corrected", tau=[1, 10]),
}


@pytest.fixture(params=MAKERS)
def name(request):
    return request.param


def assert_alike(first, second, rel=1e-12):
    assert type(first) is type(second)
    assert first(F) == pytest.approx(second(F), rel=rel, abs=0)
    assert first.deviation([1, 50], "mdev") == pytest.approx(second.deviation([1, 50], "mdev"), rel=rel, abs=0)
    assert (first.method, first.drift, first.lines.tolist()) == (second.method, second.drift, second.lines.tolist())


def test_save_load_and_pickle(name, tmp_path):
    s = MAKERS[name]()
    s.save(tmp_path / "s.json")
    for copy in (ap.load(tmp_path / "s.json"), pickle.loads(pickle.dumps(s))):
        assert_alike(copy, s)
        assert (copy.source, copy.notes) == (s.source, s.notes)


def holds(new, old):
    """Whether a document has all that an older one had, in its terms too."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items() if key != "version")
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old


def test_files_of_format_version_1_open_whole(name, tmp_path):
    path = ROOT / f"tests/data/v1/{name}.json"
    ap.load(path).save(tmp_path / "again.json")
    again, stored = (json.loads(file.read_text()) for file in (tmp_path / "again.json", path))
    assert holds(again, stored)


@pytest.mark.parametrize("path", sorted((ROOT / "tests/data/v2").glob("[!io]*.json")), ids=lambda path: path.stem)
def test_files_of_format_version_2_open_whole(path):
    spectrum, stored = ap.load(path), json.loads(path.read_text())
    again = spectrum.to_document()
    assert holds(again, stored)
    assert spectrum.unit == "deg/h"
    assert spectrum.deviation(10) == pytest.approx(10**-0.5, rel=0.01)
    assert spectrum.has_interval == (path.stem == "piecewise")


@pytest.mark.parametrize(("name", "mdev"), [("piecewise", 2.355395e-13), ("sum", 2.355419e-13), ("tdev", 5.196205e-13)])
def test_files_of_format_version_3_open_whole(name, mdev):
    path = ROOT / f"tests/data/v3/{name}.json"
    spectrum, stored = ap.load(path), json.loads(path.read_text())
    again = spectrum.to_document()
    assert holds(again, stored)
    assert spectrum.deviation(10, "mdev") == pytest.approx(mdev, rel=1e-6, abs=0)
    assert spectrum.band == (0.00025, 0.5)


@pytest.mark.parametrize(("name", "density"), [("series", 0.57845874), ("filtered", 2 / (1 + 4 * np.pi**2))])
def test_the_new_classes_of_format_version_3_open_whole(name, density):
    path = ROOT / f"tests/data/v3/{name}.json"
    spectrum, stored = ap.load(path), json.loads(path.read_text())
    again = spectrum.to_document()
    assert holds(again, stored)
    assert spectrum(1) == pytest.approx(density, rel=1e-7)


def test_a_file_of_format_version_4_opens_whole():
    path = ROOT / "tests/data/v4/counter.json"
    s = ap.load(path)
    assert holds(s.to_document(), json.loads(path.read_text()))
    assert (s.source.gate, s.source.counter) == (2, "lambda")
    assert [s(0.01) / 2e-22, s.drift / 3e-14] == pytest.approx([1, 1], rel=0.03)
    assert s.round_trip.error < 0.01


@pytest.mark.parametrize(("name", "density"), [("integral", 0.57845874), ("pasted", 2e-24 / (1 + 4 * np.pi**2))])
def test_files_of_format_version_5_open_whole(name, density):
    path = ROOT / f"tests/data/v5/{name}.json"
    spectrum = ap.load(path)
    assert holds(spectrum.to_document(), json.loads(path.read_text()))
    assert spectrum(1) == pytest.approx(density, rel=1e-4, abs=0)


def test_every_spectrum_offers_the_same(name, tmp_path):
    s = MAKERS[name]()
    tau = 0.05 if name == "tabulated" else 3  # within its band
    assert s.covariance(0, tau) == pytest.approx(s.deviation(tau) ** 2, rel=1e-9, abs=0)
    assert s.simulate(33, 1, seed=1).std() > 0
    assert "S_y" in (s._repr_html_() or s._repr_markdown_()) or "PSD" in repr(s)
    figure = s.plot(tmp_path / "s.png")
    assert figure.axes[0].get_xlabel().endswith("(Hz)") and (tmp_path / "s.png").read_bytes()[1:4] == b"PNG"
    with pytest.raises(dataclasses.FrozenInstanceError):
        s.drift = 1


def test_arrays_are_copied_and_read_only():
    h = np.ones(1)
    s = ap.PiecewisePSD(h, [0], [])
    h[0] = 5
    assert s(1) == 1
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(s)).h[0] = 5


def test_a_derivation_pickles_and_typesets():
    d = ap.derive("sqrt(a^2/tau + b^2)")
    assert pickle.loads(pickle.dumps(d)) == d
    assert r"S_y(f) = 2 a^{2}" in d._repr_markdown_()


@given(
    st.lists(
        st.tuples(st.floats(1e-60, 1e20), st.floats(-9, 9), st.floats(1e-9, 1e9)), min_size=1, unique_by=lambda r: r[2]
    )
)
def test_saving_loses_no_bit(tmp_path_factory, rows):
    h, alpha, nodes = zip(*rows, strict=True)
    s, path = ap.PiecewisePSD(h, alpha, sorted(nodes)[1:]), tmp_path_factory.getbasetemp() / "bits.json"
    s.save(path)
    assert ap.load(path) == s


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 6}, "newer"),
        ({"format": "other"}, "not a spectrum"),
        ({"type": "cubic"}, "unknown type"),
        ({"formula": "__import__('os').getcwd()"}, "formula"),
        ({"colour": 1}, "damaged"),
        ({"values": {}}, "no value for h"),
    ],
)
def test_bad_saved_files(change, cause, write):
    document = json.loads((ROOT / "tests/data/v1/formula.json").read_text()) | change
    with pytest.raises(ap.InputError, match=cause):
        ap.load(write(json.dumps(document)))


@pytest.mark.parametrize(
    ("quantity", "value"),
    [("sy", 2e-22), ("asd", 2e-22**0.5), ("sx", 2e-24 / (4 * np.pi**2)), ("sphi", 2e-10), ("dbc", -100)],
)
def test_quantities_and_their_tables(quantity, value, tmp_path):
    s = ap.FormulaPSD("2e-22")
    assert s(10, quantity, carrier=1e7) == pytest.approx(value, rel=1e-12, abs=0)
    s.to_csv(tmp_path / "s.csv", quantity=quantity, carrier=1e7)
    carrier = 1e7 if quantity in ("sphi", "dbc") else None
    assert ap.read_spectrum(tmp_path / "s.csv", carrier=carrier)(F) == pytest.approx(2e-22, rel=1e-12, abs=0)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, RuntimeError])
def test_a_failed_write_leaves_the_old_file(failure, write):
    path = write("old")
    with pytest.raises(failure), files.replacing(path) as stream:
        stream.write(b"half")
        raise failure
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_a_users_text_stays_text(tmp_path):
    s = ap.FormulaPSD("1", notes=("<script>",))
    figure = ap.plot({r"$\nope$": s}, tmp_path / "s.png", title=r"$\frac{$ 5%")
    assert figure.get_suptitle() == r"\$\frac{\$ 5%"
    assert "<script>" not in s._repr_markdown_()
    assert r"\input" not in latex(sp.Symbol(r"\input{x}"))


def test_best_takes_the_exact_psd_or_the_smallest_error():
    assert ap.to_spectrum(ap.derive("1/sqrt(tau) + 1")).method == "exact"
    d = ap.derive("1/sqrt(1 + tau)")
    best = ap.to_spectrum(d)
    errors = {
        name: ap.to_spectrum(d, name).round_trip.error for name in ("continuous", "corrected", "piecewise", "fit")
    }
    assert best.method == min(errors, key=errors.get)
    assert f"'{best.method}' has the smallest" in best.notes[-1]


def test_best_never_hides_an_impossible_formula():
    with pytest.raises(ap.InputError, match="f_high"):
        ap.to_spectrum(ap.derive("1/tau + 1"))
    with pytest.warns(ap.AccuracyWarning, match="No spectrum has this deviation"):
        ap.to_spectrum(ap.derive("1/tau + tau - 1.9", variance=True))


@pytest.mark.parametrize(
    ("tau", "deviation", "cause"),
    [
        ([1], [1], "two rows"),
        ([1, 2], [1], "one length"),
        ([1, 1, 2], [1, 2, 1], "duplicate"),
        ([1, 2], [1, np.nan], "finite"),
        ([1, 2], [1, 0], "positive"),
        ([1, 2], [1, 1j], "complex"),
        ([0, 2], [1, 1], "positive"),
        (np.arange(1, 200_000), np.ones(199_999), "limit"),
    ],
    ids=range(8),
)
def test_bad_tables(tau, deviation, cause):
    with pytest.raises(ap.InputError, match=cause):
        ap.convert(tau, deviation)


def test_a_label_that_starts_with_an_underscore_stays_in_the_legend(rafs):
    figure = ap.plot({"_old": ap.convert(rafs), "new": ap.convert(rafs, method="piecewise")})
    assert {"_old", "new"} <= {text.get_text() for text in figure.axes[0].get_legend().get_texts()}


@pytest.mark.parametrize("path", sorted((ROOT / "tests/data/1.3.0").glob("[!io]*.json")), ids=lambda path: path.stem)
def test_files_of_the_last_release_of_format_version_3_open_whole(path):
    stored, again = json.loads(path.read_text()), ap.load(path).to_document()
    assert holds(again, stored)
