"""A guess needs evidence about that very number, the numbers must bear it out, and an option always wins."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import allanpsd as ap

X = np.random.default_rng(2).standard_normal(120).cumsum() * 1e-9
RIGHT = ap.Record(X, 2).table().deviation
START = datetime(2024, 1, 31, 23, 58)


def rows(template, scale=1.0, start=0, step=2):
    stamps = (START + timedelta(seconds=2 * n) for n in range(X.size))
    return "".join(
        template.format(n=n, t=start + n * step, v=x * scale, d=stamp) + "\n"
        for n, (x, stamp) in enumerate(zip(X, stamps, strict=True))
    )


BARE, NANO = rows("{v:.9e}"), rows("{v:.9f}", 1e9)
JITTER = np.random.default_rng(3).uniform(-0.9, 0.9, X.size)
READABLE = {
    "unit after its word": ("# phase in ns, gate time 2 s\n" + NANO, {}),
    "bracketed": ("# time error [ps], tau0 = 2000 ms\n" + rows("{v:.9f}", 1e12), {}),
    "rate": ("# phase (nanoseconds)\n# sampling frequency: 0.5 Hz\n# nominal frequency 10 MHz\n" + NANO, {}),
    "key lines": ("Phase data\nUnit: ns\nInterval (s): 2\n" + NANO, {}),
    "other intervals": ("# phase data\n# calibration interval 1 d\n# data interval 2 s\n" + BARE, {}),
    "title with a number": ("10 MHz oven oscillator\n" + BARE, {"quantity": "phase", "tau0": 2}),
    "units in cells": (rows("{v:.9f} ns", 1e9), {"quantity": "phase", "tau0": 2}),
    "option over header": ("time (ms),phase (s)\n" + rows("{t},{v:.9f}", 1e9), {"unit": "ns", "x_unit": "s"}),
    "time unit apart": ("# phase in ns, time in ms\n" + rows("{t} {v:.9f}", 1e9, step=2000), {}),
    "epoch in ms": ("timestamp,phase\n" + rows("{t},{v:.9e}", start=17 * 10**11, step=2000), {"x_unit": "ms"}),
    "microseconds in the name": ("time_us,offset_ns\n" + rows("{t},{v:.9f}", 1e9, step=2 * 10**6), {}),
    "full-width and run together": ("timeMs，phase（ns）\n" + rows("{t},{v:.9f}", 1e9, step=2000), {}),
    "time of day past midnight": ("time,phase\n" + rows("{d:%H:%M:%S},{v:.9e}"), {}),
    "date and time fields": ("Date;Time;Phase\n" + rows("{d:%d.%m.%Y};{d:%H:%M:%S};{v:.9e}"), {}),
    "day first": ("stamp,phase\n" + rows("{d:%d/%m/%Y %H:%M:%S},{v:.9e}"), {}),
    "month first": (rows("{d:%m/%d/%Y %I:%M:%S %p} {v:.9e}"), {"quantity": "phase"}),
    "calendar fields": (rows("AR LAB1 {d:%Y %m %d %H %M %S} {v:.9e}"), {"quantity": "phase"}),
    "rounded mjd": ("MJD phase\n" + rows("{t:.6f} {v:.9e}", start=60000, step=2 / 86400), {}),
    "coarse mjd": ("MJD phase\n" + rows("{t:.4f} {v:.9e}", start=60000, step=2 / 86400), {"tau0": 2}),
    "jitter": ("t,x\n" + "".join(f"{2 * n + JITTER[n]:.3f},{x:.9e}\n" for n, x in enumerate(X)), {"tau0": 2}),
    "no time after all": (rows("{t} {v:.9e}", step=7), {"quantity": "phase", "tau0": 2}),
    "x none": ("time,phase\n" + rows("{t},{v:.9e}", step=0), {"tau0": 2, "x_column": "none"}),
    "match": ("time,name,phase\n" + rows("{t},A1,0.5\n{t},B2,{v:.9e}"), {"match": "B2"}),
    "banner": (rows("{t} {v:.9e}").replace("\n60 ", "\ntime phase\n60 ").join(["time phase\n", ""]), {}),
    "clock names": ("MJD  UTC-UTC(LAB)/ns\n" + rows("{t:.9f}  {v:.9f}", 1e9, 60000, 2 / 86400), {"quantity": "phase"}),
    "stable32 with tags": (
        "# Type: Phase\n# Tau: 2.0\n# Header End\n" + rows("{t:.8f} {v:.9e}", start=60000, step=2 / 86400),
        {},
    ),
}


@pytest.mark.parametrize("form", READABLE)
def test_each_form_gives_the_same_deviation(form, write):
    content, options = READABLE[form]
    record = ap.read_record(write(content), **options)
    assert record.tau0 == 2 and record.notes[0].startswith("Read as a record of phase")
    assert record.table().deviation == pytest.approx(RIGHT, rel=1e-6, abs=0)


PHASE = {"quantity": "phase"}
REFUSED = {
    "epoch in ns": ("timestamp,phase\n" + rows("{t},{v:.9e}", start=17 * 10**17, step=10**9), {}, "`x_unit"),
    "said to be seconds": ("time (s),phase\n" + rows("{t},{v:.9e}", start=17 * 10**17, step=10**9), {}, "`x_unit"),
    "a counter's ticks": ("time,gx\n" + rows("{t},{v:.9e}", step=10), {"quantity": "rate"}, "`x_unit"),
    "frequency in ns": ("time,frequency (ns)\n" + rows("{t},{v:.9e}"), {}, "`unit"),
    "megahertz unsaid": (
        rows("{v:.12f}").replace("-", "").replace("0.", "10."),
        {"quantity": "frequency", "tau0": 1, "carrier": 1e7},
        "`unit",
    ),
    "a loose unit": ("# logged overnight; ns\n" + NANO, PHASE | {"tau0": 2}, "`unit"),
    "half a number": ("# phase, interval 1/100 s\n" + BARE, {}, "`tau0"),
    "an interval of zero": ("# phase, interval 0 s\n" + rows("{t} {v:.9e}"), {}, "positive"),
    "two intervals": ("# phase, data interval 1 s, sampling interval 2 s\n" + BARE, {}, "`tau0"),
    "nominal is no quantity": ("# nominal frequency 10 MHz\n" + BARE, {"tau0": 2}, "`quantity"),
    "equal columns": (rows("{v:.9e} {v:.8e}"), PHASE | {"tau0": 2}, "`column"),
    "shared stamps": ("time,prn,phase\n" + rows("{t},3,0.5\n{t},7,{v:.9e}"), {"tau0": 2}, "`match"),
    "a restart": ("time,phase\n" + 2 * rows("{t},{v:.9e}"), {"tau0": 2}, "backwards"),
    "a gap under jitter": (READABLE["jitter"][0].replace(f"{100 + JITTER[50]:.3f},", "#"), {"tau0": 2}, "`gaps"),
    "a small zero": (BARE.replace(f"{X[40]:.9e}", "0"), PHASE | {"tau0": 2}, "line 41.*`gaps"),
    "a sentinel": (NANO.replace(f"{X[40] * 1e9:.9f}", "99999.0"), {"quantity": "rate", "tau0": 2}, "99999 marks a gap"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_a_refusal_names_what_settles_it(form, write):
    content, options, remedy = REFUSED[form]
    with pytest.raises(ap.InputError, match=remedy):
        ap.read_record(write(content), **options)


def test_tau0_wins_over_a_time_column_and_says_so(write):
    with pytest.warns(ap.AccuracyWarning, match="step of 2 s"):
        assert ap.read_record(write("time (s),phase\n" + rows("{t},{v:.9e}")), tau0=1).tau0 == 1


def test_a_coarse_instrument_may_read_zero(write):
    assert ap.read_record(write(rows("{v:.1f}", 1e9)), "phase", 2, unit="ns").table().tau.size


@pytest.mark.parametrize(
    "log", [rows("{t} {v:.9f}", 1e9, 1).replace("-", ""), "time,T\n" + rows("{t},20.{n:03}", start=2)]
)
def test_a_log_is_no_table(log, write, command):
    assert "--record" in command("convert", write(log), status=2)


@pytest.mark.parametrize("turns_a_step", [0.01, 0.12])
def test_wrapped_phase_is_named(turns_a_step, write):
    phase = (360 * turns_a_step * np.arange(X.size) + 1e9 * X + 180) % 360 - 180
    with pytest.warns(ap.AccuracyWarning, match="wrapped"):
        ap.read_record(write("phase (deg)\n" + "\n".join(map(str, phase))), tau0=1, carrier=1e7)


TAUS = "1,4,{}\n2,2,{}\n"


@pytest.mark.parametrize(
    ("header", "error"),
    [
        ("tau,adev,uncertainty (k=2)", 0.2),
        ("tau,adev,error (95 %)", 0.4 / 1.96),
        ("tau,adev,2-sigma error", 0.2),
        ('tau,adev,"error (%, k = 2)"', 0.008),
        ("# errors at 99 % confidence\ntau,adev,error", 0.4 / 2.576),
    ],
)
def test_errors_are_scaled_to_one_sigma(header, error, write):
    assert ap.read_table(write(f"{header}\n" + TAUS.format(0.4, 0.4)), unit="1").errors[0] == pytest.approx(
        error, rel=1e-3
    )


@pytest.mark.parametrize(
    ("heading", "options", "value", "unit"),
    [
        ("sqrt(AVAR)", {}, 4, ""),
        ("AVAR ((deg/h)^2)", {}, 2, "deg/h"),
        ("Allan variance (m^2/s^4)", {}, 2, "m/s²"),
        ("AVAR", {"variance": False}, 4, ""),
        ("ADEV (%)", {}, 0.04, ""),
        ("ADEV (max)", {}, 4, ""),
        ("sigma_x (deg/h)", {}, 4, "deg/h"),
        ("ADEV x1e-12", {"unit": "1e-12"}, 4e-12, ""),
        ("ADEV (ppm)", {"unit": "µg"}, 4, "µg"),
        ("TDEV (nanoseconds)", {}, 4e-9 * 3**0.5, ""),
    ],
)
def test_what_a_heading_says(heading, options, value, unit, write):
    table = ap.read_table(write(f"tau,{heading}\n1,4e-8\n2,2e-8\n"), **options)
    size = 1e-4 if "its variance" in table.notes[0] else 1e-8
    assert (table.deviation[0], table.unit) == (pytest.approx(size * value, abs=0, rel=1e-12), unit)


@pytest.mark.parametrize("name", ["Thêo", "Theo1", "TheoBR", "ThêoH"])
def test_theo_is_refused_by_name(name, write):
    with pytest.raises(ap.InputError, match="Thêo"):
        ap.read_table(write(f"tau,{name}\n1,4\n2,2\n"))


@pytest.mark.parametrize("heading", ["phase PSD", "phase ASD (V/√Hz)", "S_y (dB)"])
def test_an_unclear_spectrum_needs_its_quantity(heading, write):
    with pytest.raises(ap.InputError, match="`quantity`"):
        ap.read_spectrum(write(f"f,{heading}\n1,4\n2,2\n"), carrier=1e7)


def test_the_end_slope_and_when_it_matters(write, command):
    path = write("f,S_y\n" + "".join(f"{f},{(9 if f == 1 else 1) / f}\n" for f in (1, 1.3, 1.7, 2, 3, 5, 7, 10, 1000)))
    assert -2 < ap.read_spectrum(path).low_slope < -1
    command("deviation", path, "--tau", 0.01)
    assert not command.err
    command("deviation", path, "--tau", 10)
    assert "depends on the end slope" in command.err
