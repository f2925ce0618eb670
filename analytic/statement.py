"""A formula as a user states it: with a left side, in the user's own symbols, as any quantity."""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple, Self

import sympy as sp

from .doubts import warn
from .errors import InputError, choice, excerpt
from .expressions import formula as formulas, parser
from .expressions.formula import Formula
from .expressions.grammar import canonical_name, function_named
from .expressions.notations import NOTATIONS, REWRITTEN, Typed, as_given
from .expressions.parser import scanned
from .expressions.tokens import Token
from .isolation import isolated
from .notes import Code
from .quantities import density_of
from .statistic_names import named_on_left
from .statistics import Statistic
from .symbols import f, tau
from .variables import STANDARD, Variables

_LEFT_SIDE = re.compile(
    r"\s*(?P<name>[^\W\d²][^=()^*²/+<>]*?)\s*(?P<before>²|(?:\^|\*\*)\s*[({]?2[)}]?)?\s*(?P<subscript>_\w+)?\s*"
    r"(?:\(\s*(?:\d\s*,\s*)?(?P<argument>[^\W\d]\w*)\s*\))?\s*(?P<after>²|(?:\^|\*\*)\s*[({]?2[)}]?)?\s*=(?!=)"
)
_QUANTITY_NAMES = {r"^s ?x$": ("sx",), r"^s ?(var)?(phi|φ)$": ("sphi", "dbrad"), r"^l$": ("dbc",), r"^asd": ("asd",)}
# Names that people give to the variable. As a constant in a formula without it, one is almost surely a slip.
_MISTAKEN = {
    tau: {"t", "T", "x", "time", "dt", "taus", "tau_s", "tua", "tao", "interval"},
    f: {"w", "W", "ω", "omega", "Omega", "nu", "ν", "F", "x", "s", "freq", "freqs", "frequency"},
}


class LeftSide(NamedTuple):
    """What stands before "=": the name in lower case, whether it is squared, and the variable that it declares."""

    name: str = ""
    is_squared: bool = False
    argument: str | None = None


def _as_words(tokens: list[Token], text: str) -> str:
    """With a blank only between two words. What no notation knows stands as it was typed, as a name may hold it."""
    parts = [text[token.start].strip("\\") if token.kind == "error" else token.text for token in tokens]
    return "".join(
        f" {part}" if before[-1:].isalnum() and part[:1].isalpha() else part for before, part in pairwise(["", *parts])
    )


def _split(formula: Formula, valued: Collection[str] = ()) -> tuple[LeftSide, Formula]:
    if not isinstance(formula, str) or not re.search(r"=|\\approx|\\simeq", formula):
        return LeftSide(), formula
    source, tokens = scanned(formula, valued)
    count = next((index + 1 for index, token in enumerate(tokens) if token.text == "="), 0)
    unknown = [token for token in tokens[:count] if token.kind == "error" and source.text[token.start] == "\\"]
    match = None if unknown else _LEFT_SIDE.match(_as_words(tokens[:count], source.text))
    if not match or (function_named(match["name"]) and match["name"] not in REWRITTEN):
        return LeftSide(), formula
    name = re.sub(r"[\W_]+", " ", f"{match['name']} {match['subscript'] or ''}".lower()).strip()
    is_squared = bool(match["before"] or match["after"] or re.search(r"var(iance)?\b|^(sigma|σ) ?2", name))
    argument = None if match["argument"] is None else canonical_name(match["argument"])
    return LeftSide(name, is_squared, argument), as_given(formula).right_side()


def right_side(text: str) -> str:
    """A typed formula without any "H(s) =" before it."""
    right = _split(text)[1]
    assert isinstance(right, str)
    return right


@isolated
def parse(text: str, notation: str | None = None) -> sp.Expr:
    r"""Read a formula as it was written in a paper or a script. The text is never run as code.

    Parameters
    ----------
    text
        A formula in `tau` or `f`. Other names are parameters: positive, unless in an exponent.
    notation
        "plain", "latex", "mathematica", "matlab" or "numpy". Without it, a spelling that only one of them has gets that
        meaning. One that two read differently gets the plain meaning, with a warning.

    Returns
    -------
    sympy.Expr
        The right side, with exact numbers. Every call that takes a formula takes it.

    Raises
    ------
    InputError
        If the text cannot be read, or the notation is not known.

    Notes
    -----
    A full stop or an equation's label at the end is left out. In ``4.8(3)``, the 3 is an uncertainty, and is left out
    with a warning. That is not so before a power, as in ``1.5(10)^{-12}``. The name of a special function with no
    bracket after it is a parameter. If you give j a value, ``2j`` means 2·j.

    LaTeX may also hold ``\over``, ``2\ln 2\, h_{-1}``, ``\Gamma(…)`` and ``\theta(f_0 - f)``. ``\Delta\nu`` is named
    ``Delta_nu``. ``\Gamma[…]`` and ``\psi(…)`` are functions only if you name the notation. These rules also hold, but
    not for a symbol that you give a value, which is always a parameter:

    - A function's name with an operand after it is that function, as in ``\coth\frac{a}{f}``. With none, as in
      ``Si/\tau``, it is a parameter.
    - A symbol directly before a bracket that holds only the variable is a call, as in ``E_1(f)``. It is refused if
      allanpsd lacks the function.
    - Upright text after a number or a unit is a unit, as in ``5\,\mathrm{min}``. One of time or frequency counts as its
      size in s or Hz. Any other is a parameter, with a warning. s, ms, day, and Hz with its prefixes are units
      anywhere.
    - An upright word or a bracketed whole number above a parameter is a label: ``h_0^{\rm LO}`` is ``h_0_LO``, and
      ``h_0^{(1)}`` is ``h_0_1``. On τ or f it is a power.
    - Between bars, j is imaginary.

    Text that has a spelling of Mathematica, such as ``\[Nu]0``, is read as Mathematica throughout. MATLAB's lines may
    be joined by ``...``. Of NumPy and SciPy, ``np.hypot``, ``np.select``, and e, h, k and c of ``scipy.constants`` are
    read too. A name from a module that is not known is refused.

    Two things side by side are a product, with no warning, only in these cases:

    - A number stands before a symbol, a function, a root, a fraction or a bracket.
    - A symbol, a bracket, a root or a fraction stands before a symbol, a function, a root or a fraction.
    - A bracket stands before another bracket.
    - A symbol stands before a bracket. In LaTeX the bracket must hold a sum or have a power. Elsewhere a blank must
      stand between them.
    - In LaTeX, a number follows a bracket or a brace. In Mathematica, any two factors have a blank between them.

    A bracket that holds only a number or only the variable gives a warning, and so does a mixed number such as
    ``2\frac{1}{2}``. All else is refused, such as ``1/2 tau``, ``\sin \pi f``, or ``g(1 + f)`` in plain text.

    A result keeps the plain form of a pasted formula as a note. A saved spectrum or a pickle holds the plain form, and
    the pasted text only as a remark.

    Examples
    --------
    >>> parse("h*sinc(f*T).^2", "matlab")
    h*sin(pi*T*f)**2/(pi**2*T**2*f**2)
    """
    if not isinstance(text, str):
        raise InputError(f"parse takes text, not {excerpt(repr(text))}")
    left, right = _split(Typed(text, None if notation is None else choice(notation, "notation", NOTATIONS)))
    assert isinstance(right, str)
    statistic = named_on_left(left.name)
    is_other = any(re.search(pattern, left.name) for pattern in _QUANTITY_NAMES) or (
        statistic and statistic.kind != "adev"
    )
    if left.is_squared or is_other:
        remedy = "`variance=True`" if left.is_squared and not is_other else "the options"
        warn(f"Only the right side is returned. Give {remedy} for what the left side says.", Code.IGNORED)
    holds_tau = (
        any("tau" in token.text for token in scanned(right)[1]) if left.name else re.search("(?i)[t\t]au|τ", right)
    )
    is_spectrum = left.argument == "f" or not (left.argument or holds_tau)
    return parser.parse(right, f if is_spectrum else tau, left.argument)


def has_decimals(formula: Formula | None) -> bool:
    """Whether the user wrote a number with a decimal point or an exponent."""
    if isinstance(formula, str):
        formula = as_given(formula).pasted or formula
        return bool(re.search(r"(?<![^\W\d])(\d*\.\d|\d([eEdD]|\*\^)[-+−]?\d|10\s*(\^|\*\*|⁻))", formula))
    return isinstance(formula, float) or (isinstance(formula, sp.Expr) and formula.has(sp.Float))


def warn_of_replaced(formula: Formula, variable: sp.Symbol, own: sp.Symbol | None) -> None:
    """Results in a namesake of the caller's symbol would differentiate to zero and ignore `subs`."""
    symbols = formula.free_symbols if isinstance(formula, sp.Expr) else ()
    if any(canonical_name(s.name) == variable.name and s != (variable if own is None else own) for s in symbols):
        warn(
            f"Your symbol {variable} is replaced by analytic.{variable}, so results are in those of analytic. "
            "Pass tau= and f= to get them in your own symbols.",
            Code.AMBIGUOUS,
        )


def refuse_mistaken_variable(expr: sp.Expr, variable: sp.Symbol, constants: Collection[str] = ()) -> None:
    """Refuse a formula that lacks its variable but holds another name for it, other than the known `constants`."""
    if expr.has(variable) or expr.is_Symbol:
        return
    for name in formulas.parameters(expr):
        if name in _MISTAKEN[variable] and name not in constants:
            angular = " An angular frequency is 2*pi*f." if name in ("w", "W", "ω", "omega", "Omega") else ""
            raise InputError(
                f"the formula holds {name} but not {variable}, which is the variable: write {variable} for {name}."
                f"{angular} If {name} is a constant, give it another name"
            )


def _without(other: sp.Symbol, own: sp.Symbol, expr: sp.Expr) -> sp.Expr:
    if other.name in formulas.parameters(expr):
        raise InputError(f"this formula must be a function of {own}, but it holds {other}")
    return expr


def statistic_on_left(formula: Formula) -> Statistic | None:
    """The statistic that a formula's left side names, if it has one that does."""
    return named_on_left(_split(formula)[0].name)


def read_deviation(
    formula: Formula, asked: Statistic, variables: Variables, valued: Collection[str] = ()
) -> tuple[sp.Expr, Statistic]:
    """The right side in `tau`, and the statistic that it states."""
    left, right = _split(formula, valued)
    named = named_on_left(left.name) or asked
    if named.kind != asked.kind and asked.kind == "adev":
        raise InputError(f"the left side names {named.name}: give `kind='{named.kind}'`, or leave it out")
    if named.kind != asked.kind:
        warn(f"The left side names {named.name}, but the formula is read as {asked.name}, as asked.", Code.OVERRULED)
    if left.name and asked.is_squared and not left.is_squared:
        warn("The left side is not squared, but the formula is read as a variance, as asked.", Code.OVERRULED)
    if left.argument == "f":
        raise InputError("this formula must be a function of tau, but its left side is a function of f")
    expr = formulas.read(right, tau, left.argument or canonical_name(variables.tau.name), valued)
    return _without(variables.f, variables.tau, expr), asked.squared(asked.is_squared or left.is_squared)


def _read_density(
    formula: Formula,
    quantity: str,
    carrier: Formula | None,
    variables: Variables,
    values: formulas.Values | None,
) -> sp.Expr:
    left, right = _split(formula, formulas.names_of(values))
    named = next((names for pattern, names in _QUANTITY_NAMES.items() if re.search(pattern, left.name)), (quantity,))
    if quantity not in named and quantity == "sy":
        raise InputError(f"the left side is not S_y: give `quantity` as {' or '.join(named)}")
    if left.is_squared or left.argument not in (None, "f", variables.f.name):
        raise InputError("the left side of a PSD must be a plain function of f, such as S_y(f)")
    expr = formulas.read(right, f, canonical_name(variables.f.name), formulas.names_of(values))
    expr = _without(variables.tau, variables.f, expr)
    nominal = None if carrier is None else formulas.read_cutoff(carrier, "carrier")
    density = expr if quantity == "sy" else formulas.read(density_of(expr, quantity, nominal), f)
    if not density.has(f):
        refuse_mistaken_variable(expr, f, formulas.names_of(values))
    return density


class StatedPSD(NamedTuple):
    """A spectrum that has been read: S_y in `analytic.f`, its cut-off, the user's symbols, and values to put in."""

    density: sp.Expr
    f_high: sp.Expr | None = None
    variables: Variables = STANDARD
    values: formulas.Values | None = None

    @classmethod
    def read(
        cls,
        formula: Formula,
        quantity: str,
        carrier: Formula | None,
        f_high: Formula | None,
        values: formulas.Values | None,
        variables: Variables = STANDARD,
    ) -> Self:
        """From a formula for any quantity. A name that has one of the `values` is a parameter."""
        density = _read_density(formula, quantity, carrier, variables, values)
        return cls(density, formulas.read_cutoff(f_high), variables, values)

    def with_values_in(self, complete: bool) -> Self:
        """With `complete`, every parameter must get one."""
        density, f_high = formulas.assign(self.values, self.density, self.f_high, complete=complete)
        return self._replace(density=density, f_high=formulas.checked_cutoff(f_high), values=None)
