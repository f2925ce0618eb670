"""Accuracy on measured clocks: ``python benchmarks/measured.py FOLDER``.

FOLDER holds ``caesium/`` and ``ocxo/``, the 5071A and OCXO records and Stable32 tables that AllanTools publishes.
"""

import sys
import warnings
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

import allanpsd as ap
from numeric.checks import Array
from numeric.records.welch import band_means

EXAMPLES = Path(__file__).parents[1] / "examples"
DENSE = {"caesium/oadev_all": "caesium/oadev_decade", "ocxo/stable32_oadev_alltau": "ocxo/oadev_octave"}


def rms_db(f: Array, first: Array, second: Array) -> str:
    """The rms difference of two spectra's means over octave bands."""
    ratio = band_means(f, first, 1)[1] / band_means(f, second, 1)[1]
    return f"{np.sqrt(np.mean((10 * np.log10(ratio)) ** 2)):.2f} dB rms"


def difference(first: ap.Spectrum, second: ap.Spectrum) -> str:
    f = np.geomspace(max(first.band[0], second.band[0]), min(first.band[1], second.band[1]), 2000)
    return rms_db(f, first(f), second(f))


def convert_all(folder: Path) -> dict[str, ap.PiecewisePSD]:
    spectra = {}
    for path in sorted(folder.glob("*/*dev*.txt")) + sorted(folder.glob("*/mtie*.txt")):
        name = f"{path.parent.name}/{path.stem}"
        try:
            table = ap.read_table(path)
        except ap.InputError as error:
            print(f"{name:28} refused: {str(error).partition(': ')[2]}")
            continue
        trip = spectra.setdefault(name, ap.convert(table)).round_trip
        sigmas = "no error bars"
        if table.errors is not None:
            sigma = np.maximum(0.01, table.errors / table.deviation)
            sigmas = f"worst row {np.abs(trip.residuals / sigma).max():.2f} sigma"
        print(f"{name:28} round trip {trip}; {sigmas}")
    return spectra


def main(folder: Path) -> None:
    for name in ("rafs", "uso"):
        s = ap.convert(ap.read_table(EXAMPLES / f"{name}.csv"))
        print(f"{name:28} round trip {s.round_trip}; α from {s.alpha.min():.2f} to {s.alpha.max():.2f}")
    spectra = convert_all(folder)
    records = {
        "caesium/oadev_decade": ap.read_record(folder / "caesium/5071A_phase.txt.gz"),
        "ocxo/oadev_octave": ap.read_record(folder / "ocxo/ocxo_frequency.txt", carrier=10e6),
    }
    for name, record in records.items():
        f, welch = (column[7:] for column in record.welch())
        print(f"{name} against Welch: {rms_db(f, spectra[name](f), welch)}")
    for first, second in combinations([f"caesium/{kind}_decade" for kind in ("oadev", "ohdev", "mdev")], 2):
        print(f"{first} against {second}: {difference(spectra[first], spectra[second])}")
    for dense, sparse in DENSE.items():
        table = spectra[dense].source
        rows = np.unique(np.searchsorted(table.tau, 2.0 ** np.arange(np.log2(table.tau[-1]))))
        subset = ap.convert(replace(table, tau=table.tau[rows], deviation=table.deviation[rows]))
        print(f"{dense} against its octave subset: {difference(spectra[dense], subset)}")
        print(f"{dense} against {sparse}: {difference(spectra[dense], spectra[sparse])}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    warnings.showwarning = lambda message, *_, **__: print(f"  warning: {message}")
    main(Path(sys.argv[1]))
