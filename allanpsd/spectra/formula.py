"""A spectrum given as a formula in f."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from types import MappingProxyType
from typing import Any, ClassVar, Self

import sympy as sp

from analytic import typeset
from analytic.algebra.bands import cut_off
from analytic.algebra.bounded import exact
from analytic.doubts import held_warnings, recorded_warnings
from analytic.errors import InputError, checked_notes
from analytic.expressions import formula as formulas
from analytic.expressions.notations import SAVED, Typed, as_given, as_saved, languages_of
from analytic.expressions.readings import recorded_readings
from analytic.expressions.text import spectrum_text, to_text
from analytic.isolation import isolated
from analytic.noise.sources import Recognised, recognise
from analytic.notes import as_notes
from analytic.statement import StatedPSD, has_decimals
from numeric import checks
from numeric.integrals import spectra
from numeric.integrals.model import Model

from ..display import words
from ..display.latex import latex
from ..immutable import arguments_of, rebuilt
from ..units import factor_between
from ..units.values import read_psd
from .base import Spectrum


@dataclass(frozen=True, eq=False, repr=False)
class FormulaPSD(Spectrum):
    """S_y as a formula in `f`, with `values` for its parameters. The whole of it is zero above `f_high`.

    ``step(f0 - f)`` limits one term to a band, and ``P*DiracDelta(f - f0)`` is a line of power P.
    The attribute `expr` is the formula with its values put in.

    Parameters
    ----------
    formula
        Text or SymPy, with `f` in Hz, giving S_y in 1/Hz.
    values
        A number for each parameter, by name. One with a unit, such as "0.5 deg/h", is converted to SI.
    f_high
        The cut-off in Hz.
    method, source, drift, notes, unit, origin
        As in `Spectrum`; by keyword.

    Raises
    ------
    InputError
        If the formula cannot be read, lacks a value, or is negative.

    Examples
    --------
    >>> print(FormulaPSD("h/(1 + f^2)", values={"h": 4})(1))
    2.0
    """

    saved_as: ClassVar[str] = "formula"

    formula: formulas.Formula
    values: formulas.Values | None = None
    f_high: float | None = None
    expr: sp.Expr = field(init=False)

    @classmethod
    @isolated
    def from_quantity(
        cls,
        formula: formulas.Formula,
        quantity: str,
        values: formulas.Values | None = None,
        f_high: formulas.Formula | None = None,
        carrier: float | None = None,
    ) -> Self:
        """From a formula for any `quantity` of `Spectrum.__call__`. Here `f_high` may be one of the parameters.

        Parameters
        ----------
        formula
            Text or SymPy in `f`.
        quantity
            What it states.
        values
            A number for each parameter, by name.
        f_high, carrier
            The cut-off and the nominal frequency, in Hz.

        Returns
        -------
        FormulaPSD
            With the formula turned into S_y.

        Raises
        ------
        InputError
            If the formula cannot be read, or lacks a value or its carrier.
        """
        with recorded_warnings() as doubts, recorded_readings() as readings:
            stated, unit, of_units = read_psd(formula, quantity, carrier, f_high, values)
        density, cutoff, *_ = stated.with_values_in(complete=True)
        notes = (*readings.values(), *of_units, *doubts)
        return cls(density, f_high=None if cutoff is None else float(cutoff), notes=notes, unit=unit)

    @classmethod
    @isolated
    def _of_checked(cls, expr: sp.Expr, parts: list[Spectrum], **fields: Any) -> Spectrum:
        """The sum of some formulas. They are checked already, and to check them again at each + is slow."""
        whole = cache(lambda: spectra.from_signed_formula(cut_off(expr, fields["f_high"])))
        lines = Model.sum_of([part._model for part in parts]).lines
        model = Model(lambda f: whole().density(f), lambda: whole().pieces, lines)
        return cls(1)._with(formula=expr, expr=expr, _model=model, **fields)

    @isolated
    def _build(self) -> Model:
        with recorded_readings() as readings:
            stated, unit, of_units = read_psd(self.formula, "sy", None, None, self.values)
        if unit and self.unit and factor_between(unit, self.unit) != 1:
            raise InputError(f"the values put this spectrum in {unit}, and not in {self.unit}; leave `unit` out")
        expr = stated.with_values_in(complete=True).density
        self._set(notes=as_notes(readings.values(), of_units, checked_notes(self.notes)), unit=self.unit or unit)
        values = {str(name): value for name, value in (stated.values or {}).items()}
        self._set(formula=as_given(self.formula))
        self._set(expr=expr, values=MappingProxyType(values), f_high=checks.cutoff(self.f_high))
        return spectra.from_formula(expr, self.f_high)

    @isolated
    def _times(self, factor: float) -> dict[str, Any]:
        return {"formula": sp.Add(*(exact(factor) * term for term in sp.Add.make_args(self.expr))), "values": None}

    def _with_gain(self, gain: sp.Expr) -> Spectrum:
        if self.origin.band:  # whose doubts need the spectrum before the filter
            return super()._with_gain(gain)
        terms = (term * gain for term in sp.Add.make_args(self.expr))
        return FormulaPSD(sp.Add(*terms), f_high=self.f_high, **self._unchanged_by_filter)

    def _closed_form(self) -> sp.Expr:
        return cut_off(self.expr, self.f_high)

    @isolated
    def _exact_sources(self, dt: float) -> Recognised:
        return recognise(self.expr, self.f_high, dt)

    @classmethod
    def upgraded(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        arguments = dict(arguments)
        pasted = arguments.pop("pasted", None)
        if "formula" in arguments:
            formula = arguments["formula"]
            arguments["formula"] = as_saved(formula) if pasted is None else Typed(formula, "plain", str(pasted))
        return super().upgraded(arguments)

    def _reads_back(self, text: str) -> bool:
        """Whether a text is plain, and gives this spectrum with no doubt, as it is typed and as it is loaded."""
        with held_warnings() as doubts, suppress(InputError):
            readings = (StatedPSD.read(Typed(text, name), "sy", None, None, self.values) for name in (SAVED, "plain"))
            return all(stated.with_values_in(complete=True).density == self.expr for stated in readings) and not doubts
        return False

    def _in_plain_notation(self) -> dict[str, Any]:
        """The arguments that store a typed formula, so that they do not depend on how other notations are read."""
        typed = as_given(self.formula)
        if typed.notation == SAVED or (not languages_of(typed) and self._reads_back(typed)):
            return {} if typed.pasted is None else {"formula": str(typed), "pasted": typed.pasted}
        with held_warnings():
            text = to_text(StatedPSD.read(typed, "sy", None, None, self.values).density)
        if self._reads_back(text):
            return {"formula": text, "pasted": str(typed)}
        return {"formula": spectrum_text(self.expr), "values": {}, "pasted": str(typed)}

    @isolated
    def _saved_arguments(self) -> dict[str, Any]:
        if isinstance(self.formula, str):
            return arguments_of(self) | self._in_plain_notation()
        # The values go in, since a SymPy symbol may have a name or assumptions that text cannot carry.
        return arguments_of(self) | {"formula": spectrum_text(self.expr), "values": {}}

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt, (type(self), self._saved_arguments() if isinstance(self.formula, str) else arguments_of(self))

    @isolated
    def _key(self) -> object:
        return spectrum_text(self.expr), self.f_high, self.origin, self.drift, self.notes, self.unit

    @isolated
    def _describe(self) -> tuple[str, words.Rows]:
        return f"S_y = {typeset.plain(self.expr, has_decimals(self.formula))}", ()

    def _repr_html_(self) -> None:
        return None  # so that a notebook takes the typeset form below

    @isolated
    def _repr_markdown_(self) -> str:
        return (
            f"$$S_y(f) = {latex(self.expr, has_decimals(self.formula))}$$\n\n{words.html_paragraphs(self.findings())}"
        )
