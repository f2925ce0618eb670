"""Generated formulas as SymPy's own printers spell them. Those printers are the oracle for each notation."""

import random
import warnings
from typing import NamedTuple

import formulas
import sympy as sp
from sympy.printing.numpy import SciPyPrinter
from tally import Tally

import allanpsd as ap
from analytic.algebra import functions
from analytic.algebra.precise import precise_function

PRINTERS = {
    "latex": sp.latex,
    "mathematica": sp.mathematica_code,
    "matlab": sp.octave_code,
    "numpy": lambda expr: SciPyPrinter({"strict": False}).doprint(expr),
}


class Case(NamedTuple):
    formula: formulas.Case

    def __str__(self):
        return f"the printed forms of {self.formula.text!r}"


def draw(seed, index):
    return Case(formulas.draw(seed, index))


def _parsed(text, notation):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return ap.parse(text, notation), bool(caught)


def _values(expr, values, points):
    """The power of a line stands for it."""
    expr = expr.replace(sp.DiracDelta, lambda x: 2 + sp.cos(x))
    symbols = sorted(expr.free_symbols, key=str)
    evaluate = precise_function([expr], *symbols)
    named = (values | {"f": x, "tau": x} for x in points)
    return [evaluate(*(at.get(symbol.name.replace("_", ""), 0.77) for symbol in symbols))[0] for at in named]


def printed_forms(case):
    expr = _parsed(case.formula.text, "plain")[0].replace(functions.re, sp.re)
    for notation, printer in PRINTERS.items():
        try:
            text = printer(expr)
        except (NotImplementedError, TypeError, ValueError):  # the printer lacks a function
            continue
        yield expr, notation, text


def check(case):
    """Named, a notation must be read rightly. Unnamed, it may also be read in another way, with a warning."""
    tally, points = Tally(), (0.37, 4.3)
    values = formulas.value_sets(case.formula, random.Random(case.formula.text))[0]
    for expr, notation, text in printed_forms(case):
        expected = _values(expr, values, points)
        for named in (notation, None):
            try:
                found, has_warned = _parsed(text, named)
            except ap.InputError as refusal:
                raise AssertionError(f"{notation} as {named} is refused: {refusal}") from None
            if named or not has_warned:
                for value, truth in zip(_values(found, values, points), expected, strict=True):
                    tally.agree(value, truth, 1e-9 * abs(truth), f"{text!r} as {named}")
    return tally
