"""The paper's continuous case, as formulas in local quantities. Both layers read them from here."""

import mpmath as mp
import sympy as sp
from sympy.printing.latex import LatexPrinter

from ..algebra import bounded
from ..algebra.corners import as_cases, without_deltas
from ..algebra.own_functions import OwnFunction, raised_in_latex
from ..algebra.terms import expand_terms, real_form
from ..pickling import pickled_by_name
from ..symbols import mu, tau
from .discrete import J, variance
from .evaluation import check_slope
from .kernels import Kernel
from .special import functions_of

Z = sp.Symbol("Z", positive=True)
curvature, slope_change = sp.symbols("curvature slope_change", real=True)  # d² ln J∞/dμ² and dμ/d ln τ

FREQUENCY = Z / (sp.pi * tau)  # equation (63)
DENSITY = sp.pi * tau * variance / (2 * J * Z ** (mu + 1))  # h f^(−μ−1) at that frequency: equation (65)
G_FACTOR = 1 + curvature * slope_change  # g = −d ln f/d ln τ
CORRECTION_POWER = -sp.S.Half  # the corrected PSD is the density times this power of g


def log_derivative(expr: sp.Expr) -> sp.Expr:
    """d/d ln τ, away from any step."""
    derivative = without_deltas(expr.diff(tau))
    return sp.Add(*(tau * term for term in sp.Add.make_args(derivative)))


def _slope_of_sum(total: sp.Expr) -> sp.Expr:
    slope = log_derivative(total) / total
    if slope.is_rational_function(tau):
        return bounded.if_small(sp.cancel, slope)
    terms = expand_terms(total, tau)
    forms = [slope, bounded.if_small(sp.factor_terms, slope)]
    if all(shape.other == 1 and not shape.rate.has(sp.I) for shape in terms) and bounded.is_small(total):
        expanded = real_form(terms, tau)
        quotient = real_form(expand_terms(log_derivative(expanded), tau), tau) / expanded
        forms += [quotient, bounded.if_small(sp.factor_terms, quotient)]
    # Factors that the two sides share must go, even at the cost of a few more operations.
    return min(forms, key=lambda form: (len(form.free_symbols), sp.count_ops(form)))


def local_slope(of_variance: sp.Expr) -> sp.Expr:
    """μ(τ) = d ln σ²/d ln τ, equation (66). It goes factor by factor, so that no constant one is left in it."""
    cases = as_cases(of_variance, tau)
    if isinstance(cases, sp.Piecewise):
        return sp.Piecewise(*((local_slope(value) if value else sp.nan, condition) for value, condition in cases.args))
    if of_variance.is_rational_function(tau):
        return _slope_of_sum(of_variance.as_independent(tau, as_Add=False)[1])
    slope = sp.S.Zero
    for factor in sp.Mul.make_args(bounded.if_small(sp.factor_terms, of_variance)):
        base, exponent = factor.as_base_exp()
        if exponent.has(tau):
            slope += log_derivative(exponent * sp.log(base))
        elif base.has(tau):
            slope += exponent * _slope_of_sum(base)
    return slope


def along_curve(formula: sp.Expr, of_variance: sp.Expr, slope: sp.Expr, kernel: Kernel) -> sp.Expr:
    """One of the formulas above as an expression in τ."""
    if slope.is_number:
        check_slope(slope, kernel)
    cases = sp.piecewise_fold(slope) if slope.has(sp.Piecewise) and slope.is_Add else slope
    if isinstance(cases, sp.Piecewise):  # SymPy cannot typeset every power with cases in its exponent
        return sp.Piecewise(*((_at_slope(formula, of_variance, mu, kernel), when) for mu, when in cases.args))
    return _at_slope(formula, of_variance, slope, kernel)


def _at_slope(formula: sp.Expr, of_variance: sp.Expr, slope: sp.Expr, kernel: Kernel) -> sp.Expr:
    functions = functions_of(kernel)
    local = {variance: of_variance, mu: slope, J: functions.J(slope), Z: functions.Z(slope)}
    if formula.has(slope_change):
        change = log_derivative(slope)
        if change.is_rational_function(tau):
            change = bounded.tidy(change)
        local |= {slope_change: change, curvature: functions.log_J(slope, 2)}
    placed = formula.xreplace(local)
    is_one_power = not slope.is_number and not slope.has(tau) and placed.is_Mul
    return sp.powsimp(placed, combine="exp") if is_one_power else placed


@pickled_by_name
class PositivePower(OwnFunction):
    """g^p where g > 0, and NaN elsewhere. It keeps a density undefined where τ → f runs backwards."""

    nargs = 2

    @classmethod
    def eval(cls, g: sp.Expr, p: sp.Expr) -> sp.Expr | None:
        if g is sp.nan:
            return sp.nan
        if g.is_comparable:
            return g**p if g.evalf() > 0 else sp.nan
        return None

    @classmethod
    def in_mpmath(cls, *values: mp.mpf) -> mp.mpf:
        g, p = values
        return g**p if mp.im(g) == 0 and mp.re(g) > 0 else mp.nan

    def written_out(self) -> sp.Expr:
        g, p = self.args
        return sp.Piecewise((g**p, sp.Gt(g, 0, evaluate=False)), (sp.nan, True), evaluate=False)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        g, p = self.args
        return p * PositivePower(g, p - 1) if argindex == 1 else self * sp.log(g)

    def _near(self, x: sp.Symbol, cdir: int) -> sp.Expr:
        g, p = self.args
        if g.as_leading_term(x, cdir=cdir).xreplace({x: cdir or 1}).evalf().is_negative:
            raise sp.PoleError(f"τ → f runs backwards near {x} = 0")
        return g**p

    def _eval_as_leading_term(self, x: sp.Symbol, logx: sp.Expr | None = None, cdir: int = 0) -> sp.Expr:
        return self._near(x, cdir).as_leading_term(x, logx=logx, cdir=cdir)

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int = 0) -> sp.Expr:
        return self._near(x, cdir).nseries(x, n=n, logx=logx, cdir=cdir)

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        g, p = self.args
        if not p:  # a factor of one, which only keeps a fold out of the values
            return ""
        text = printer._print(g**p)
        return raised_in_latex(text, exp)
