"""The tokens of plain text, and of Mathematica, MATLAB and NumPy."""

import re
from functools import cache

from ..algebra.functions import BY_SPELLING
from .grammar import TESTS, canonical_name, function_named
from .notations import EULER, GREEK, IMAGINARY, NOTATIONS, SHARED_NAMES
from .tokens import LETTER, NUMBER, Gap, Source, Token, number_token

KEYWORDS = {"if": "if", "else": "else", "and": "&", "or": "|"}
_OPERATORS = {"**": "^", ".^": "^", ".*": "*", "./": "/", "≤": "<=", "≥": ">=", "&&": "&", "||": "|", "!": "~"}
_OPERATORS |= {":=": "="} | dict(zip("×·⋅∗÷−–—[]{}", "****/---()()", strict=True))
SIGN = r"\*\*|\.[*/^]|[<>]=?|:?=|&&|\|\||[-+*/^()\[\]{},≤≥&|~×·⋅∗÷−–—.;]|!(?=[(\[])"
SUPERSCRIPT = "[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_MINUS_SIGNS = str.maketrans("−–—", "---")  # also in the exponent of a number
_TOKEN = re.compile(
    rf"""(?P<number>{NUMBER})
      | (?P<module>(?:np|numpy|math|sp|sympy|mp|mpmath|scipy\.special|scipy\.constants|special)\.)
        (?P<member>[A-Za-z]\w*)
      | (?P<superscript>{SUPERSCRIPT})
      | (?P<name>ln(?=[0-9])|J∞(?:_[a-z0-9_]+)?|[π√]|τ(?:[0-9₀-₉]+|_[A-Za-z0-9]+)?
               |[{LETTER}][{LETTER}0-9_]*(?:₋?[₀-₉]+)?)
      | (?P<sign>{SIGN})
      | (?P<space>\s+)
      | (?P<error>.)""",
    re.VERBOSE | re.DOTALL,
)
_NUMPY_MODULES = ("np.", "numpy.", "scipy.special.", "special.")
_SI_CONSTANTS = {"e": "1.602176634e-19", "h": "6.62607015e-34", "k": "1.380649e-23", "c": "299792458"}  # all exact
_MEANINGS = {"sinc_pi": "sin(πx)/(πx)", "E1": "E₁(x)", EULER: "Euler's number", IMAGINARY: "the imaginary unit"}
_BAND = r"(?<= )\(below ", "* step ( - f +"  # as reports print one

# In Mathematica a letter may be spelled out, as \[Nu], and is then part of a name like any other letter.
_SPELLED = r"\\\[(Capital|Curly)?([A-Z][A-Za-z]+)\]"
_PART = rf"(?:[{LETTER}τ]|(?!\\\[Pi\]){_SPELLED})"
_WORD = rf"\\\[Pi\]|{_PART}(?:{_PART}|[0-9]|_(?!\s*\]))*"
_MATHEMATICA_NAME = re.compile(
    rf"Subscript\[\s*(?P<base>{_WORD})\s*,\s*(?P<minus>-?)\s*(?P<index>{_WORD}|[0-9]+)\s*\]"
    rf"|(?=[{LETTER}0-9]*\\\[)(?P<word>{_WORD})|(?P<pattern>[{LETTER}τ][{LETTER}0-9]*)(?=_\s*\])"
)
_SPELLED_CONSTANTS = {r"\[ExponentialE]": EULER, r"\[ImaginaryI]": IMAGINARY}


def sign_token(sign: str, start: int, gap: Gap) -> Token:
    return Token("sign", _OPERATORS.get(sign, sign), start, gap, sign if sign in "([{" else "")


@cache
def _idioms(languages: tuple[str, ...]) -> tuple[re.Pattern[str], list[str]]:
    """One pattern with a group for each idiom, and their meanings in that order."""
    patterns, meanings = zip(_BAND, *(row for name in languages for row in NOTATIONS[name].idioms), strict=True)
    return re.compile("|".join(f"({pattern})" for pattern in patterns)), list(meanings)


def _of_idiom(meaning: str, start: int) -> list[Token]:
    kinds = (
        (word, "number" if word.isdigit() else "name" if word[0].isalpha() else "sign") for word in meaning.split()
    )
    return [Token(kind, word, start) for word, kind in kinds]


def _of_module(module: str, member: str, start: int, gap: Gap) -> Token:
    """It has that module's meaning, or none."""
    if module == "scipy.constants." and member in _SI_CONSTANTS:
        return Token("constant", _SI_CONSTANTS[member], start, gap)
    own = NOTATIONS["numpy"].contested if module in _NUMPY_MODULES else {}
    name = canonical_name({"e": EULER, "euler_gamma": "EulerGamma", **SHARED_NAMES, **own}.get(member, member))
    is_known = function_named(name) or name in (*TESTS, "sici", EULER, "EulerGamma")
    if name == "pi" or (is_known and module != "scipy.constants."):
        return Token("name", name, start, gap)
    return Token("error", f"'{module}{member}' is not a known function or constant", start)


def _name_token(source: Source, word: str, start: int, gap: Gap, is_call: bool) -> Token:
    """With our name for the word. One that the text's language may mean in another way has a doubt."""
    if word in KEYWORDS:
        return Token("sign", KEYWORDS[word], start, gap)
    token = Token("name", canonical_name(word), start, gap)
    if word in source.parameters or (word in BY_SPELLING and not is_call):
        return token
    if word in source.notation.contested:
        return token._replace(text=source.notation.contested[word])
    for rival in source.rivals:
        if word in rival.contested and word != "expint":  # there the count of the arguments tells
            ours, theirs = "sin(x)/x" if is_call else "a parameter", _MEANINGS[rival.contested[word]]
            remedy = f"If you mean that, give `notation='{rival.name.lower()}'`."
            token = token._replace(doubt=f"{word} is read as {ours}. In {rival.name} it is {theirs}. {remedy}")
    return token._replace(text=SHARED_NAMES[word]) if is_call and word in SHARED_NAMES else token


def _mathematica_name(match: re.Match[str], gap: Gap) -> Token:
    typed = match["word"] or match["pattern"] or f"{match['base']}_{'m' * len(match['minus'])}{match['index']}"
    if typed in _SPELLED_CONSTANTS:
        return Token("name", _SPELLED_CONSTANTS[typed], match.start(), gap)
    for letter in re.finditer(_SPELLED, typed):
        if letter[2].lower() not in GREEK:
            return Token("error", f"{letter[0]} is not known", match.start())
    name = re.sub(_SPELLED, lambda letter: letter[2] if letter[1] == "Capital" else letter[2].lower(), typed)
    is_doubtful = match["word"] and r"\[Tau]" in typed[1:]
    doubt = f"{typed} is read as one parameter. For a product, put a blank before τ." if is_doubtful else ""
    return Token("name", canonical_name(name), match.start(), gap, doubt=doubt)


def code_tokens(source: Source) -> list[Token]:
    source = source._replace(text=source.text.translate(_MINUS_SIGNS))
    text, (idioms, meanings), is_mathematica = source.text, _idioms(source.languages), source.named == "mathematica"
    opening = re.compile(r"\s*\[|\(" if is_mathematica else r"[(\[{]")
    tokens: list[Token] = []
    position, gap = 0, Gap.NONE
    while position < len(text):
        if idiom := idioms.match(text, position):
            tokens += _of_idiom(meanings[(idiom.lastindex or 1) - 1], position)
            position = idiom.end()
            continue
        match = (is_mathematica and _MATHEMATICA_NAME.match(text, position)) or _TOKEN.match(text, position)
        assert match is not None  # any character is a token
        kind, word, end = match.lastgroup, match[0], match.end()
        if match.re is _MATHEMATICA_NAME:
            tokens.append(_mathematica_name(match, gap))
        elif kind == "number":
            token, end = number_token(source, match, gap)
            tokens.append(token)
        elif kind == "member":
            tokens.append(_of_module(match["module"], match["member"], position, gap))
        elif kind == "name":
            tokens.append(_name_token(source, word, position, gap, is_call=bool(opening.match(text, end))))
        elif kind == "sign":
            tokens.append(sign_token(word, position, gap))
        elif kind != "space":
            tokens.append(Token(str(kind), f"unexpected {word!r}" if kind == "error" else word, position, gap))
        position, gap = end, Gap.of_blanks(word) if kind == "space" else Gap.NONE
    return tokens
