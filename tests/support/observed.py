"""What a result gives, as plain data. Run against a release, it writes what that release's own samples give there.

PYTHONPATH=<checkout of the release> python tests/support/observed.py tests/data/<its folder>
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import sympy as sp

import allanpsd as ap

FREQUENCIES, TAUS = [1e-3, 0.3], [1, 30]
_VALUES = {"tau": "7/100", "f": "3/10", "m": "-1/2", "mu": "1/3", "d": "20"}  # within the range of every sample


def _value(name):
    return sp.Rational(_VALUES.get(name, "5/4"))


def _number(expr):
    return float(expr.subs({symbol: _value(symbol.name) for symbol in expr.free_symbols}).evalf())


def _attributes(result, *names):
    """Those that this release has."""
    return {name: getattr(result, name) for name in names if hasattr(result, name)}


def _spectrum(s):
    found = _attributes(s, "method", "band", "unit", "drift", "f_high", "lines", "has_interval", "source", "round_trip")
    found |= {"density": s(FREQUENCIES), "adev": s.deviation(TAUS), "mdev": s.deviation(TAUS, "mdev")}
    if getattr(s, "has_interval", False):
        found["interval"] = s.interval(FREQUENCIES)
    return found | {"parts": [type(part).__name__ for part in getattr(s, "parts", [s])]}


def _derivation(d):
    found = _attributes(d, "kind", "variance", "f_high", "exact", "drift", "mu", "tau_range", "series")
    found |= {"parameters": list(d.parameters), "faults": len(d.faults)}
    if hasattr(d, "denials"):
        found |= {"is_denied": bool(d.denials)} | ({} if d.denials else {"explicit": d.explicit})
    if d.parameters:  # which reads the typed text again
        found["with_values"] = d.with_values({name: _value(name) for name in d.parameters}).variance
    return found


def _estimate(e):
    names = "table", "values", "errors", "units", "limits", "confused", "chi_squared", "degrees_of_freedom", "residuals"
    return _attributes(e, *names) | {"interval": e.interval(), "adev": e.spectrum.deviation(TAUS)}


def _table(t):
    return _attributes(t, "tau", "deviation", "errors", "kind", "tau0", "duration", "notes", "unit", "gate", "counter")


_BY_CLASS = {
    "Spectrum": _spectrum,
    "Derivation": _derivation,
    "Estimate": _estimate,
    "Discrete": lambda r: _attributes(r, "mu", "B", "tau", "alpha", "h", "nodes", "psd", "weights", "variance"),
    "Table": _table,
    "Record": lambda r: _attributes(r, "phase", "tau0", "notes", "unit", "gaps") | {"adev": r.table().deviation},
    "RoundTrip": lambda trip: _attributes(trip, "error", "residuals"),
    "StateSpace": lambda m: _attributes(m, "Phi", "Q", "H", "R", "states", "band", "notes"),
    "Comparison": lambda c: {"spectra": dict(c.spectra), "errors": dict(c.psd_errors), "best": c.choose().method},
    "LimitCheck": lambda check: _attributes(check, "point", "quantity", "exact", "quadrature", "agrees"),
    "Equations": lambda equations: {"steps": [(step.label, step.expr) for step in equations]},
    "Note": lambda note: {"text": str(note), "code": note.code.value},
}


def observed(result, is_outermost=True):
    """Numbers, texts, and lists and dicts of them."""
    kind = next((cls.__name__ for cls in type(result).__mro__ if cls.__name__ in _BY_CLASS), None)
    if kind and (is_outermost or kind != "Note"):
        return observed(_BY_CLASS[kind](result) | {"class": type(result).__name__}, False)
    if isinstance(result, sp.Expr):
        return _number(result)
    if isinstance(result, dict):
        return {name: observed(item, False) for name, item in result.items()}
    if isinstance(result, np.ndarray | np.generic):
        return result.tolist()
    if isinstance(result, list | tuple):
        return [observed(item, False) for item in result]
    return str(result) if isinstance(result, str) else result


def samples_in(folder):
    """The paths of a release's pickles and saved spectra."""
    saved = [path for path in folder.glob("*.json") if path.stem not in ("interface", "observed")]
    return sorted([*folder.glob("pickles/*.pickle"), *saved])


def observed_in(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        return observed(pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else ap.load(path))


if __name__ == "__main__":
    target = Path(sys.argv[1])
    entries = [f" {json.dumps(path.name)}: {json.dumps(observed_in(path))}" for path in samples_in(target)]
    (target / "observed.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")
