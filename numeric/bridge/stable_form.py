"""The one way out for every formula that the package returns: as it is, or held as one function of its symbols.

Every result leaves through `stabilised`. `analytic.algebra.float_safety` decides whether it can stay a plain
expression.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, SupportsIndex

import sympy as sp
from numpy.typing import ArrayLike
from sympy.core.function import AppliedUndef
from sympy.printing.pretty.stringpict import prettyForm
from sympy.printing.printer import Printer

from analytic.algebra import bounded
from analytic.algebra.corners import without_deltas
from analytic.algebra.float_safety import has_high_power, is_safe_in_floats
from analytic.algebra.held import HeldTerms
from analytic.algebra.own_functions import OwnFunction, terms_in_latex
from analytic.algebra.precise import Precise, is_real_number, settled_value
from analytic.ends import hooks
from analytic.expressions.factoring import factored
from analytic.expressions.text import to_text
from analytic.isolation import locked
from analytic.paper.continuous import PositivePower
from analytic.pickling import pickled_by_name
from analytic.symbols import tau
from analytic.variables import signed

from ..checks import Array
from ..underflow import ignoring_underflow
from .on_arrays import FormulaFunction
from .special import real_array

_WITH_ORDERS = sp.hyper, sp.meijerg, sp.uppergamma, sp.expint


@pickled_by_name
class Stable(HeldTerms, OwnFunction):
    """A `formula`, applied to its arguments. It shows and simplifies as that formula does.

    Numbers never enter its terms one by one: they go through `FormulaFunction`, which raises the precision until the
    result settles, and takes the limit at a 0/0.
    """

    formula: ClassVar[sp.Lambda]
    short_form: ClassVar[Callable[[int], sp.Expr] | None] = None
    """For a variance whose spectrum is known: a short formula with the same leading term at each end of τ."""
    has_typed_form = True

    @classmethod
    def of(cls, expr: sp.Expr) -> sp.Expr:
        symbols = tuple(sorted(expr.free_symbols, key=sp.default_sort_key))
        return _function_of(sp.Lambda(symbols, expr))(*symbols) if symbols else expr

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return applied, (self.formula, self.args)

    @classmethod
    @cache
    def _evaluator(cls) -> FormulaFunction:
        return FormulaFunction([cls.formula.expr], *cls.formula.variables, limits=True)

    @classmethod
    def in_mpmath(cls, *values: Precise) -> Precise:
        return settled_value(cls.formula, values)

    @classmethod
    @ignoring_underflow
    def on_arrays(cls, *values: ArrayLike) -> Array:
        return cls._evaluator()(*map(real_array, values))[0][()]

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        """A float gives a float. Exact numbers stay as they are, unless the value is a fraction or undefined."""
        if not all(map(is_real_number, args)):
            return None
        if floats := [arg._prec for arg in args if arg.is_Float]:
            return cls(*args, evaluate=False)._eval_evalf(max(floats))
        if cls.formula.has(PositivePower) and cls(*args, evaluate=False)._eval_evalf(10) is sp.nan:
            return sp.nan
        is_fraction = cls.formula.expr.is_rational_function() and (value := cls.formula(*args)).is_Rational
        return value if is_fraction else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        variables, expr = self.formula.args
        total = sp.S.Zero
        for variable, arg in zip(variables, self.args, strict=True):
            if arg.has(symbol):
                slope = _derivative(expr, variable)
                total += applied(sp.Lambda(variables, slope), self.args) * arg.diff(symbol)
        return total

    def doit(self, **hints: object) -> sp.Expr:
        """The bare terms. A float among the arguments goes in as the decimal that it prints as."""
        variables, expr = self.formula.args
        exact = [bounded.with_exact_floats(arg) for arg in self.args]
        if isinstance(expr, sp.Derivative) and tuple(exact) != variables:
            return sp.Subs(expr, variables, exact)
        return expr.xreplace(dict(zip(variables, exact, strict=True)))

    _eval_expand_basic = _eval_expand_mul = doit

    def has(self, *patterns: object) -> bool:
        return bool(super().has(*patterns) or self.doit().has(*patterns))

    def atoms(self, *types: Any) -> set[sp.Basic]:
        """Those of the terms. It is itself a function too, by which ``lambdify`` finds its code."""
        return {*self.doit().atoms(*types), *(part for part in super().atoms(*types) if isinstance(part, Stable))}

    def open_terms(self) -> sp.Expr:
        return self.doit()

    def held_again(self, terms: sp.Expr) -> sp.Expr:
        return stabilised(terms, may_cancel=terms.has(sp.Float))

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> sp.Expr | None:
        """None lets SymPy put the new value into the arguments."""
        is_outside = old.is_Atom or any(argument.has(old) for argument in self.args)
        return None if is_outside else self._substituted_in_terms(old, new)

    def coeff(self, *arguments: Any, **options: Any) -> sp.Expr:
        return self.doit().coeff(*arguments, **options)

    def _eval_simplify(self, **options: object) -> sp.Expr:
        return self if hooks.is_beyond_sympy(self.doit()) else sp.simplify(self.doit(), **options)

    def _eval_is_meromorphic(self, x: sp.Symbol, a: sp.Expr) -> None:
        return None

    def _eval_rewrite_as_tractable(self, *args: sp.Expr, **options: object) -> sp.Expr:
        return hooks.tractable(self.doit(), options.get("limitvar"))

    def _eval_as_leading_term(self, x: sp.Symbol, logx: sp.Expr | None = None, cdir: int = 0) -> sp.Expr:
        return hooks.as_leading_term(self.doit(), x, logx, cdir)

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int = 0) -> sp.Expr:
        return hooks.nseries(self.doit(), x, n, logx, cdir)

    def written_out(self) -> sp.Expr:
        """The terms, or the formula as a function where they are 0/0 at these arguments."""
        terms = self.doit()
        is_undefined = terms.has(sp.zoo) or terms.count(sp.nan) > self.formula.count(sp.nan)
        return sp.Subs(self.formula.expr, self.formula.variables, self.args) if is_undefined else terms

    def _for_a_reader(self) -> sp.Expr:
        terms = with_short_decimals(self.written_out())
        return factored(terms, tau) if terms.has(tau) else terms

    @locked()
    def _sympystr(self, printer: Printer) -> str:
        if self.written_out().has(sp.I):  # which the grammar would take for a parameter
            return f"({to_text(self.written_out()).replace('^', '**')})"
        return f"({printer._print(self._for_a_reader())})"

    @locked()
    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return terms_in_latex(self._for_a_reader(), printer, exp)

    def _sympyrepr(self, printer: Printer) -> Any:
        return printer._print(self.written_out())

    def _pretty(self, printer: Printer) -> prettyForm:
        return prettyForm(*printer._print(with_short_decimals(self.written_out())).parens())


def with_short_decimals(expr: sp.Expr) -> sp.Expr:
    """For a reader. The weights of the octave sum have 70 digits."""
    return expr.xreplace({number: sp.Float(number, 15) for number in expr.atoms(sp.Float)})


def _in_an_order(expr: sp.Expr) -> set[sp.Symbol]:
    """The symbols in an order of a special function, such as the a of ₁F₁(a; b; z)."""
    return {symbol for call in expr.atoms(*_WITH_ORDERS) for order in call.args[:-1] for symbol in order.free_symbols}


def _derivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """SymPy's derivative in an order is missing or wrong, so that one is left to be taken in numbers."""
    if isinstance(expr, sp.Derivative) or x in _in_an_order(expr):
        return sp.Derivative(expr, x)
    slope = without_deltas(expr.diff(x))  # at a delay's cusp, either side serves
    return sp.Derivative(expr, x) if slope.has(sp.Derivative) else slope


@cache
def _function_of(formula: sp.Lambda) -> type[Stable]:
    """One class for each formula, as ``lambdify`` finds a function's code by the name of its class.

    SymPy also orders terms by that name, so it follows from the formula alone.
    """
    digest = hashlib.blake2b(sp.srepr(formula, order="none").encode(), digest_size=8).hexdigest()
    return type(f"Stable{int(digest, 16)}", (Stable,), {"formula": formula})


def applied(formula: sp.Lambda, args: tuple[sp.Expr, ...]) -> sp.Expr:
    """The stable form of a formula, at these arguments."""
    return _function_of(formula)(*args)


def _is_evaluated_apart(term: sp.Expr) -> bool:
    """An integral and a sum evaluate themselves, and a line and an unknown function have no value."""
    return bool(term.has(sp.Integral, sp.Sum, sp.DiracDelta, AppliedUndef))


def stabilised(expr: sp.Expr, may_cancel: bool = False) -> sp.Expr:
    """A result in `analytic.tau` and `analytic.f`, held as a `Stable` unless its terms are safe in floats.

    `may_cancel` says that they are not, for a reason that their form does not show.
    """
    apart = [term for term in sp.Add.make_args(expr) if _is_evaluated_apart(term)]
    closed = sp.Add(*(term for term in sp.Add.make_args(expr) if term not in apart)) if apart else expr
    if not may_cancel and is_safe_in_floats(signed(closed)):
        return expr
    return Stable.of(closed) + sp.Add(*apart)


def with_stable_powers(expr: sp.Expr) -> sp.Expr:
    """Each product such as a⁵⁰/b⁵⁰ as a `Stable`, since at a clock's levels its factors leave the range of a float."""
    held = {product: Stable.of(product) for product in sp.preorder_traversal(expr) if has_high_power(product)}
    return expr.xreplace(held)


def bare(expr: sp.Expr) -> sp.Expr:
    """An expression with each `Stable` in it written out."""
    return expr.xreplace({part: part.doit() for part in expr.atoms(Stable)})


def keep_short_form(variance: sp.Expr, short_form: Callable[[int], sp.Expr]) -> None:
    """Let the held terms of a variance keep their short forms. They only save time, so a pickle leaves them out."""
    for term in sp.Add.make_args(variance):
        if isinstance(term, Stable):
            type(term).short_form = cache(short_form)


def in_short_form(variance: sp.Expr, end: int) -> sp.Expr:
    """An expression with each `Stable` in it that has a short form for this end of τ replaced by that."""
    forms = {}
    for part in variance.atoms(Stable):
        if short_form := type(part).short_form:
            forms[part] = short_form(end).xreplace(dict(zip(part.formula.variables, part.args, strict=True)))
    return variance.xreplace(forms)
