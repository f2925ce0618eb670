"""The module names under which earlier releases pickled their results, and where those classes live today.

A module loads only once a pickle asks for it.
"""

import sys
from importlib import import_module
from types import ModuleType


class _Moved(ModuleType):
    homes: dict[str, str]

    def __getattr__(self, name: str) -> object:
        if name.startswith("__") or name not in self.homes:
            raise AttributeError(name)
        module, _, renamed = self.homes[name].partition(":")
        return getattr(import_module(module), renamed or name)


def moved(old_module: str, **homes: str) -> None:
    """Each name's home is "module", or "module:name" if it has another name there."""
    sys.modules[old_module] = module = _Moved(old_module)
    module.homes = homes


for _old in ("analytic.integral", "analytic.pairs.integral"):
    moved(_old, ForwardIntegral="numeric.integrals.evaluated:IntegralOnArrays", KernelAt="analytic.pairs.unevaluated")
moved("analytic.mellin", SpecialPoint="analytic.paper.closed_forms")
moved("analytic.quadrature", LimitCheck="analytic.paper.quadrature")
moved("analytic.notes", Code="analytic.errors", Note="analytic.errors")
moved("analytic.steps", Step="analytic.derivation.steps")


moved("allanpsd.spectrum", RoundTrip="allanpsd.spectra.origin")
moved("numeric.integrals.lambdified", IntegralOnArrays="numeric.integrals.evaluated")


moved("allanpsd.spectra.round_trip", RoundTrip="allanpsd.spectra.origin")
moved("allanpsd.spectra.continuous", ContinuousPSD="allanpsd.spectra.derived")
moved("allanpsd.spectra.explicit", ExplicitPSD="allanpsd.spectra.derived")
moved("allanpsd.spectra.series", SeriesPSD="allanpsd.spectra.derived")
moved("allanpsd.spectra.combined.sums", SumPSD="allanpsd.spectra.combined")
moved("allanpsd.spectra.combined.filtered", FilteredPSD="allanpsd.spectra.combined")
moved("analytic.paper.folds", PositivePower="analytic.paper.method")
moved("numeric.bridge.sums", OctaveSum="numeric.bridge.stable:SeriesSum")
moved("numeric.estimation.misfit", Goodness="numeric.estimation.inference")
