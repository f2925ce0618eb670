"""The third step of a derivation: a formula and the verdict on its inverse, held together."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from analytic.derivation import expansions
from analytic.derivation.candidate import candidate_of
from analytic.derivation.ends import Asymptotes, asymptotes_of
from analytic.derivation.stated import StatedVariance
from analytic.errors import InputError
from analytic.joined.masks import continued
from analytic.notes import Code
from analytic.pickling import pickled_by_name
from analytic.symbols import F_HIGH, tau
from analytic.variables import STANDARD, Variables
from numeric.verification.verdict import Verdict, verify


@pickled_by_name
@dataclass(frozen=True)
class Inversion:
    """What the methods and the reports work on. Its formulas are in `analytic.tau` and `analytic.f`."""

    stated: StatedVariance
    verdict: Verdict
    variables: Variables = STANDARD
    """The symbols in which the user gets the results."""
    in_decimals: bool = False
    unit: str = ""
    """That of the noise, if the values of the parameters give it one."""
    digits: int | None = None
    """To how many a report rounds each constant."""

    @property
    def may_fold(self) -> bool:
        """Whether the map τ → f may run backwards somewhere."""
        return not self.stated.is_convex_sum and bool(self.verdict.faults or self.stated.parameters)

    @property
    def shows_sum(self) -> bool:
        """Whether the octave sum stands for the PSD, which has no closed form."""
        return self.verdict.exact is None and not self.verdict.denials

    @property
    def shows_decimals(self) -> bool:
        return self.in_decimals or self.digits is not None

    @property
    def is_integral(self) -> bool:
        """Whether the contour integral is the only exact form of the PSD."""
        return self.verdict.integral is not None and self.verdict.series is None

    def _terms(self, end: int, count: int) -> expansions.Terms:
        """In the working symbols."""
        stated, verdict, signs = self.stated, self.verdict, self.stated.signs
        if verdict.denials:
            raise InputError(verdict.denials[0], Code.IMPOSSIBLE)
        if verdict.exact is not None:
            return expansions.leading_terms_of(end, count, signs.inwards(verdict.exact), sp.S.Zero, stated.kernel)
        if stated.tau_range:
            raise InputError("this formula holds only in its `tau_range`, so its spectrum has no ends", Code.NO_RULE)
        if verdict.integral is not None:
            psd = verdict.integral.replaced(signs.working_symbols)
            return expansions.leading_terms_of(end, count, psd.ruled + psd.phase_noise, psd.summed, psd.kernel, psd)
        by_rule, summed, lacks_cutoff = stated.explicit_parts
        if lacks_cutoff:
            raise InputError("the formula starts with phase noise: give `f_high`", Code.NEEDS_CUTOFF)
        return expansions.leading_terms_of(end, count, signs.inwards(by_rule), signs.inwards(summed), stated.kernel)

    def expansion(self, end: int, count: int) -> sp.Expr:
        """S_y as f → ∞ (`end` = 1) or f → 0 (`end` = −1), with its Order."""
        total = expansions.with_order(self._terms(end, count), end, count)
        terms = (self.stated.signs.outwards(term) for term in sp.Add.make_args(total))
        return sp.Add(*terms, evaluate=False)

    def leading_term(self, end: int) -> sp.Expr | None:
        has_cutoff = self.stated.f_high is not None or (self.verdict.exact or sp.S.Zero).has(sp.Piecewise)
        with suppress(InputError):
            if not (end > 0 and has_cutoff) and (powers := (terms := self._terms(end, 0)).powers):
                return self.stated.signs.outwards(terms.by_power[powers[0]])
        return None


@lru_cache(maxsize=8)  # each part of a report asks for them
def asymptotes(inversion: Inversion) -> Asymptotes:
    """From the power law that σ² tends to, or else from the expansion."""
    ends = zip(asymptotes_of(inversion.stated), (-1, 1), strict=True)
    return Asymptotes(*(inversion.leading_term(end) if law is None else law for law, end in ends))


def inverted(
    expr: sp.Expr, kind: str, is_variance: bool, f_high: sp.Expr | None, tau_range: tuple[float, float] | None = None
) -> Inversion:
    """Invert a deviation that has been read, or its square, and verify the result."""
    expr, printed_range = continued(expr)
    candidate = candidate_of(expr, kind, is_variance, f_high, tau_range or printed_range)
    return Inversion(candidate.stated, verify(candidate))


def _named_cutoff(stated: StatedVariance) -> sp.Symbol | None:
    """The one parameter beside τ in a logarithm, which is where flicker phase noise has its bandwidth."""
    arguments = [call.args[0] for call in stated.variance.atoms(sp.log) if call.has(tau)]
    names = {name for argument in arguments for name in argument.free_symbols} - {tau}
    is_product = all((argument / sp.Mul(tau, *names)).is_number for argument in arguments)
    return names.pop() if len(names) == 1 and is_product else None


@lru_cache(maxsize=8)  # each form of a report asks for it
def with_cutoff_symbol(inversion: Inversion) -> Inversion:
    """What a report shows: where phase noise has no cut-off, it has a symbol as one."""
    stated = inversion.stated
    if not inversion.shows_sum or not stated.explicit_parts.lacks_cutoff:
        return inversion
    anew = inverted(stated.variance, stated.kind, True, _named_cutoff(stated) or F_HIGH, stated.tau_range)
    return replace(inversion, stated=anew.stated, verdict=anew.verdict)
