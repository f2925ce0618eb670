"""A sample of the public calls. As a script it makes them in a fresh process, and prints what they give."""

import json
import pickle
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import sympy as sp

import allanpsd as ap

TAU = 2.0 ** np.arange(10)
TABLE = {"tau": TAU, "deviation": np.sqrt(9 / TAU + TAU / 300), "tau0": 1, "duration": 1e5, "unit": "deg/h"}


def used(s):
    """All that one does with a spectrum."""
    with tempfile.TemporaryDirectory() as folder:
        s.save(Path(folder, "s.json"))
        s.to_csv(Path(folder, "s.csv"))
        loaded = ap.load(Path(folder, "s.json"))
    figures = [
        s(0.1),
        s.deviation(3, "pdev"),
        s.deviation(3, "sample(2, 1.5)"),
        s.covariance(2, 1),
        s.jitter(0.01, 0.4),
    ]
    others = [s.time_error(10), s.simulate(20, 1, seed=1)[-1], (2 * s + loaded).deviation(3), s.state_space(1).Q[0, 0]]
    return repr(s), s.doubts(3), s == pickle.loads(pickle.dumps(s)), [f"{x:.9e}" for x in (*figures, *others)]


def estimated(model):
    e = ap.estimate(ap.Table(**TABLE), model)
    return repr(e).splitlines()[0], [f"{x:.6e}" for x in e.values.values()], f"{e.spectrum.deviation(3):.6e}"


def closed_form(psd, kind="adev"):
    variance = ap.forward(psd, kind)
    return str(
        variance
    ), f"{sp.lambdify(list(variance.free_symbols), variance)(*[0.3] * len(variance.free_symbols)):.9e}"


CALLS = {
    "a special function by its name": lambda: str(ap.forward("J_mhdev(1/2) + Z_sample_2_1p5(1/2)/f")),
    "a sum of two stable forms": lambda: str(ap.forward("1/(1 + f^2)") + ap.forward("exp(-f)")),
    "a closed form": lambda: closed_form("h*exp(-f)"),
    "an integral": lambda: closed_form("exp(-f^3)", "hdev"),
    "a derivation": lambda: repr(ap.derive("a/sqrt(tau + T)", "mhdev")),
    "dead time": lambda: str(ap.derive("1/sqrt(tau + 3)", "sample(2,1.5)").frequency),
    "dead time, spelled otherwise": lambda: str(ap.derive("1/sqrt(tau + 3)", "sample(2, 1.5)").frequency),
    "a typed kernel": lambda: str(ap.derive("1/sqrt(tau + 3)", "sin(z)^4*sin(z/2)^2/z^4").frequency),
    "a comparison": lambda: repr(ap.compare(ap.derive("1/sqrt(tau + 3)"), tau=[1, 3, 10])),
    "Z on arrays": lambda: f"{ap.numeric.Z(0.3, 'triangle'):.12e}",
    "a fit": lambda: used(ap.convert(ap.Table(**TABLE))),
    "a formula": lambda: used(ap.FormulaPSD("1 + (1 - exp(-f))/f + 1/f^2")),
    "a filtered fit": lambda: used(ap.convert(ap.Table(**TABLE)).filtered("1/(1 + s)")),
    "an octave sum": lambda: used(ap.to_spectrum(ap.derive("1/sqrt(tau + 3)"), "explicit", tau=[1, 10])),
    "a continuous PSD": lambda: used(ap.to_spectrum(ap.derive("sqrt(1/tau + 1)"), "corrected", tau=[1, 10])),
    "a linewidth": lambda: [
        f"{ap.FormulaPSD('1e4', unit='Hz').linewidth(None, 1, method=m):.6e}" for m in ("shape", "beta")
    ],
    "a record": lambda: f"{ap.Record(np.sin(np.arange(99.0) ** 2), 1).table('tdev').errors[-1]:.9e}",
    "a named model": lambda: estimated("markov"),
    "a typed model": lambda: estimated("sqrt(a^2/tau + b^2*tau)"),
}


def results(names):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        return {name: CALLS[name]() for name in names}


def unlocked_evaluations(names):
    """The package's lines that reach mpmath's precision, or SymPy's evalf, without the lock."""
    from analytic import isolation

    root, places = str(Path(ap.__file__).parents[1]), set()

    def watch(frame, event, _):
        path = frame.f_code.co_filename
        is_evaluation = event == "call" and ("mpmath/ctx_" in path or path.endswith("sympy/core/evalf.py"))
        if is_evaluation and not isolation._state.lock._is_owned():  # noqa: SLF001
            while "site-packages" in frame.f_code.co_filename or not frame.f_code.co_filename.startswith(root):
                frame = frame.f_back
            if not frame.f_code.co_filename.endswith(("calls.py", "isolation.py")):
                places.add(f"{frame.f_code.co_filename.removeprefix(root)}:{frame.f_lineno}")

    sys.setprofile(watch)
    results(names)
    sys.setprofile(None)
    return sorted(places)


if __name__ == "__main__":
    np.seterr(all="raise" if "reversed" in sys.argv else None)
    order = list(CALLS)[:: -1 if "reversed" in sys.argv else 1]
    print(json.dumps(unlocked_evaluations(order) if "unlocked" in sys.argv else results(order)))
