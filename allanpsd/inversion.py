"""The third step of a derivation: a formula and the verdict on its inverse, held together."""

from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from analytic.derivation.candidate import candidate_of
from analytic.derivation.stated import StatedVariance
from analytic.joined.masks import continued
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

    @property
    def may_fold(self) -> bool:
        """Whether the map τ → f may run backwards somewhere."""
        return not self.stated.is_convex_sum and bool(self.verdict.faults or self.stated.parameters)

    @property
    def shows_sum(self) -> bool:
        """Whether the octave sum stands for the PSD, which has no closed form."""
        return self.verdict.exact is None and not self.verdict.denials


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
