"""The modules that the pickles of 1.3.0 and earlier name, and that do not exist today.

Python finds one only when a pickle asks for it. A class in it is then the one with that stable name.
"""

import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

from .pickling import HOMES, found

_OLD_MODULES = {
    *("analytic.integral", "analytic.mellin", "analytic.quadrature", "analytic.steps", "analytic.pairs.integral"),
    *("analytic.derivation.steps", "analytic.derivation.symbolic", "analytic.paper.folds", "analytic.paper.method"),
    *("numeric.bridge.stable", "numeric.bridge.sums", "numeric.integrals.lambdified"),
    *("allanpsd.spectrum", "allanpsd.spectra.derived", "allanpsd.spectra.combined"),
    *("allanpsd.spectra.combined.sums", "allanpsd.spectra.combined.filtered"),
    *("allanpsd.methods.comparison", "allanpsd.reports.equations"),
}
_RENAMED = {"ForwardIntegral": "IntegralOnArrays", "OctaveSum": "SeriesSum", "_apply": "stable_form"}


def _by_old_name(name: str) -> object:
    if _RENAMED.get(name, name) not in HOMES:
        raise AttributeError(name)
    return found(_RENAMED.get(name, name))


class _OldModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in _OLD_MODULES else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = _by_old_name


sys.meta_path.append(_OldModules())
