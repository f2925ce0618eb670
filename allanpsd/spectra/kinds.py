"""The four kinds of spectrum."""

from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy as sp

from analytic.expressions import formula as formulas
from analytic.expressions.bands import spectrum_text
from analytic.paper.kernels import kernel_of
from analytic.symbols import f as F
from analytic.symbols import tau as TAU
from numeric import checks
from numeric.bridge.curve import Curve
from numeric.checks import Array
from numeric.integrals import spectra
from numeric.integrals.model import Model

from ..reports import typeset
from .base import Spectrum


@dataclass(frozen=True, eq=False, repr=False)
class PiecewisePSD(Spectrum):
    """S_y = h[i] · f^alpha[i] between the `nodes`, ascending in frequency, and zero above `f_high`.

    Examples
    --------
    >>> s = PiecewisePSD(h=[1e-26, 1e-24], alpha=[-1, 0], nodes=[0.01])
    >>> print(f"{s.deviation(1):.3e}")
    7.071e-13
    """

    h: Array
    alpha: Array
    nodes: Array
    f_high: float | None = None

    def _build(self) -> Model:
        self._set(f_high=checks.optional_time(self.f_high, "f_high"))
        self._set(**{name: checks.frozen(checks.finite(getattr(self, name), name)) for name in ("h", "alpha", "nodes")})
        return spectra.from_segments(self.h, self.alpha, self.nodes, self.f_high)

    def _span(self) -> tuple[float, float]:
        if self.source or not self.nodes.size:
            return super()._span()
        high = min(self.nodes[-1] * 100, self.f_high or np.inf)
        return min(self.nodes[0], high) / 100, high

    def _describe(self) -> tuple[str, typeset.Rows]:
        edges = np.minimum([0, *self.nodes, np.inf], self.f_high or np.inf)
        rows = [
            [f"{low:.4g}", f"{high:.4g}", f"{h:.4e}", f"{alpha:+.3f}"]
            for low, high, h, alpha in zip(edges, edges[1:], self.h, self.alpha, strict=False)
            if low < high
        ]
        headline = f"S_y = h f^α in 1/Hz, on {len(rows)} segment{'s' * (len(rows) > 1)}"
        return headline, typeset.shortened([["from (Hz)", "to (Hz)", "h", "α"], *rows])


@dataclass(frozen=True, eq=False, repr=False)
class TabulatedPSD(Spectrum):
    """S_y given at ascending frequencies, joined by straight lines in log–log.

    The first segment goes on down to zero. The spectrum ends at `f_high`, by default the last frequency.
    """

    f: Array
    density: Array
    f_high: float | None = None

    def _build(self) -> Model:
        f, density = (checks.frozen(checks.finite(getattr(self, name), name)) for name in ("f", "density"))
        f_high = checks.optional_time(self.f_high, "f_high") or float(f.max(initial=0))
        self._set(f=f, density=density, f_high=f_high)
        return spectra.from_points(f, density, f_high)

    @property
    def band(self) -> tuple[float, float]:
        return float(self.f[0]), float(self.f[-1])

    def _describe(self) -> tuple[str, typeset.Rows]:
        rows = [[f"{f:.4g}", f"{density:.4e}"] for f, density in zip(self.f, self.density, strict=True)]
        return f"S_y at {len(rows)} frequencies", typeset.shortened([["f (Hz)", "S_y (1/Hz)"], *rows])


@dataclass(frozen=True, eq=False, repr=False)
class FormulaPSD(Spectrum):
    """S_y as a formula in `f`, with `values` for its parameters. The whole of it is zero above `f_high`.

    ``step(f0 - f)`` limits one term to a band, and ``P*DiracDelta(f - f0)`` is a line of power P.
    The attribute `expr` is the formula with its values put in.

    Examples
    --------
    >>> print(FormulaPSD("h/(1 + f^2)", values={"h": 4})(1))
    2.0
    """

    formula: formulas.Formula
    values: formulas.Values | None = None
    f_high: float | None = None
    expr: sp.Expr = field(init=False)

    def _build(self) -> Model:
        (expr,) = formulas.assign(self.values, formulas.read(self.formula, F))
        values = {str(name): value for name, value in (self.values or {}).items()}
        self._set(expr=expr, values=MappingProxyType(values), f_high=checks.optional_time(self.f_high, "f_high"))
        return spectra.from_formula(expr, self.f_high)

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"values": dict(self.values or {})}

    def _key(self) -> tuple[Any, ...]:
        return spectrum_text(self.expr), self.f_high, self.method, self.source, self.drift, self.notes

    def _describe(self) -> tuple[str, typeset.Rows]:
        return f"S_y = {typeset.plain(self.expr)}", ()

    def _repr_html_(self) -> Any:
        return None  # so that a notebook takes the typeset form below

    def _repr_markdown_(self) -> str:
        return f"$$S_y(f) = {typeset.latex(self.expr)}$$\n\n{typeset.html_paragraphs(self._findings())}"


@dataclass(frozen=True, eq=False, repr=False)
class ContinuousPSD(Spectrum):
    """The paper's continuous PSD of a `variance` formula, or the `corrected` one. `to_spectrum` makes these."""

    variance: formulas.Formula
    kind: str = "adev"
    corrected: bool = False

    def _build(self) -> Model:
        (variance,) = formulas.assign(None, formulas.read(self.variance, TAU))
        self._set(variance=variance, corrected=bool(self.corrected))
        return Curve(variance, kernel_of(self.kind)).continuous(self.corrected)

    def _describe(self) -> tuple[str, typeset.Rows]:
        name = "Corrected continuous" if self.corrected else "Continuous"
        return f"{name} PSD of σ² = {typeset.plain(self.variance)}", ()
