"""What a word or a Greek letter means in LaTeX: a parameter with its indices, a function, a unit or a constant."""

import re
from decimal import Decimal
from itertools import accumulate

from ..algebra.functions import BY_SPELLING
from ..unit_sizes import FREQUENCY, TIME, size
from .code_tokens import KEYWORDS
from .grammar import canonical_name, function_named
from .latex_cursor import FONT, After, Cursor
from .notations import GREEK, IMAGINARY, REWRITTEN, SHARED_NAMES
from .tokens import Gap, Token

PROSE = {"for", "when", "with", "otherwise", "elsewhere"}
_UNITS_ANYWHERE = {"s", "Hz", "ms", "mHz", "kHz", "MHz", "GHz", "day"}
_UPRIGHT = rf"(?!\\mathit){FONT}|\\rm(?![A-Za-z])"
_LAYOUT = re.compile(rf"{FONT}|\\(?:rm|left|right)(?![A-Za-z])|\\[,;! ]|[\s{{}}]")
_ANY_GREEK = "|".join(sorted(GREEK, key=len, reverse=True))
_OPENING = r"(?:\{\s*)?(?:\\left|\\[bB]igg?l?)?(?:[(\[]|\\\{)"
_OPERAND = rf"[\w√{{]|{_OPENING}|\\(?:{_ANY_GREEK}|[dt]?frac|sqrt|left|lvert)(?![A-Za-z])"
_GREEK_FUNCTIONS = {"Gamma": "Gamma", "zeta": "zeta", "psi": "psi", "gamma": "gamma", "delta": "DiracDelta"}
_GREEK_FUNCTIONS |= {"theta": "step", "Theta": "step"}
_VARIABLES_AND_CONSTANTS = "tau", "f", "e", "pi"


def _spelled(index: str) -> str | None:
    """An index as part of a name: −1 is m1, and \\delta N is deltaN."""
    spelled = _LAYOUT.sub("", re.sub(rf"\\({_ANY_GREEK})(?![A-Za-z])", r"\1", index))
    spelled = re.sub("[-−]", "m", spelled).replace(",", "_")
    return spelled if re.fullmatch(r"\w+", spelled) else None


def _with_subscript(cursor: Cursor, name: str) -> Token:
    """TeX takes one character after a bare underscore. Plain text takes all, and so does LaTeX that is not named."""
    source = cursor.source
    if not (bare := cursor.take(r"([A-Za-z0-9])([A-Za-z]\w*)|[A-Za-z0-9]+")):
        index = cursor.typed_argument()
        if (spelled := _spelled(index)) is None:
            return cursor.token("error", f"the subscript '{index[:20]}' is not a name or a number")
        return cursor.token("name", f"{name}_{spelled}")
    whole, short = f"{name}_{bare[0]}", f"{name}_{bare[1]}"
    if not bare[2] or whole in source.parameters or function_named(whole):
        return cursor.token("name", whole)
    if source.named == "latex" or short in source.parameters:
        cursor.at = bare.start(2)
        return cursor.token("name", short)
    remedy = "If you mean that, give `notation='latex'`."
    return cursor.token(
        "name", whole, f"{whole} is read as one parameter. In LaTeX it is the product {short} {bare[2]}. {remedy}"
    )


def _label(cursor: Cursor) -> str | None:
    """An upright word or a bracketed whole number in the superscript that comes next, which is then passed."""
    start = cursor.at
    if cursor.take(r"\s*\^"):
        typed = cursor.typed_argument()
        word = _LAYOUT.sub("", typed)
        is_word = re.fullmatch(r"\(?[A-Za-z]\w*\)?", word) and re.match(rf"[{{\s(]*(?:\\left\()?(?:{_UPRIGHT})", typed)
        if (is_word and word not in cursor.source.parameters) or re.fullmatch(r"\([0-9]+\)", word):
            return word.strip("()")
    cursor.at = start
    return None


def with_indices(cursor: Cursor, token: Token) -> Token:
    """A symbol with its subscript and its label, in either order."""
    label = None if token.text in _VARIABLES_AND_CONSTANTS and not _has_late_subscript(cursor) else _label(cursor)
    if cursor.take(r"\s*_"):
        token = _with_subscript(cursor, token.text)
        label = label or _label(cursor)
    return token._replace(text=f"{token.text}_{label}") if label and token.kind == "name" else token


def _has_late_subscript(cursor: Cursor) -> bool:
    return cursor.beyond_power()[0].startswith("_")


def late_subscript(cursor: Cursor, token: Token) -> Token:
    """The symbol of h^2_0, once its power is passed."""
    return _with_subscript(cursor, token.text) if cursor.take(r"\s*_") else token


def _size_of(word: str) -> Decimal | None:
    """A capital letter alone is no unit, though its small letter may be."""
    return None if word.isupper() and len(word) < 3 else size(word, TIME) or size(word, FREQUENCY)


def _unit(cursor: Cursor, word: str) -> Token | None:
    """Upright text after a number or a unit is a unit. The commonest units are such anywhere."""
    follows_quantity, unit = cursor.after is not After.OTHER, _size_of(word)
    if unit and (follows_quantity or word in _UNITS_ANYWHERE or word[0] in "µμ"):
        kind = "unit" if cursor.after in (After.NUMBER, After.UNIT) else "constant"
        cursor.after = After.UNIT
        return cursor.token(kind, str(unit))
    if follows_quantity and word != "e":
        cursor.after = After.UNIT
        return cursor.token(
            "name", word, f"{word} is read as a parameter. It is not a known unit of time or frequency."
        )
    if unit:
        return cursor.token("name", word, f"{word} is read as a parameter. For the unit, put a number before it.")
    return None


def _function(cursor: Cursor, word: str, is_command: bool) -> Token | None:
    """The function of this name, if it is one here: it needs an operand, and some need that in brackets."""
    following, gap = cursor.beyond_power()
    has_bracket = bool(re.match(_OPENING, following))
    name = SHARED_NAMES.get(word, word) if has_bracket and not is_command else canonical_name(word)
    row = function_named(name)
    if row is None or (word in cursor.source.parameters and not row.is_reserved):
        return None
    function = cursor.token("function", name)
    if row.is_reserved or (has_bracket and gap is Gap.NONE and not (word == "min" and "," not in following)):
        return function
    is_listed = name in BY_SPELLING or name in REWRITTEN
    is_word = name.isascii() and name.isalpha() and name not in GREEK
    if not (is_listed and is_word and re.match(_OPERAND, following)) or (row.arguments[0] > 1 and "," not in following):
        return None
    if is_command or has_bracket or (cursor.font and not (cursor.after is After.NUMBER and _size_of(word))):
        return function
    return None if cursor.font else function._replace(doubt=f"{word} is read as a function, and not as a parameter.")


def _doubt_of_letters(cursor: Cursor, word: str) -> str:
    """TeX sets letters side by side as a product, and plain text has one name there."""
    if cursor.font or word in GREEK or not re.fullmatch("[A-Za-z]{2,3}", word):
        return ""
    is_product = re.search("f[A-Z]|^[A-Za-z]f$", word) or (cursor.source.named and not cursor.sees("_"))
    return f"{word} is read as one parameter. For the product, write {' '.join(word)}." if is_product else ""


def _imaginary_unit(cursor: Cursor, word: str) -> Token | None:
    if word not in ("i", "j") or cursor.sees("_"):
        return None
    if cursor.font == "upright" or (cursor.source.named if word == "i" else cursor.open_bars):
        return cursor.token("name", IMAGINARY)
    if word == "i":
        return cursor.token("name", word, "i is read as a parameter. For the imaginary unit, write 1j.")
    return None


def word_token(cursor: Cursor, word: str) -> Token:
    """For letters that have been passed."""
    parameters = cursor.source.parameters
    if word in KEYWORDS or (word in PROSE and cursor.font):
        return cursor.token("sign", KEYWORDS.get(word, word))
    # In |1 + jfT| each letter is a factor.
    follows_j = cursor.text[cursor.start - 1] == "j" and re.fullmatch("f[A-Z]", word)
    if cursor.open_bars and (follows_j or re.fullmatch("jf|jf?[A-Z]", word)) and not {word, "j"} & set(parameters):
        word, cursor.at = word[0], cursor.start + 1
    is_bare = word not in parameters and not cursor.sees(r"\}?_" if cursor.font else "_")
    found = _function(cursor, word, is_command=False) if is_bare or word in BY_SPELLING else None
    if is_bare:
        found = found or _imaginary_unit(cursor, word) or (_unit(cursor, word) if cursor.font == "upright" else None)
    doubt = "" if word in parameters else _doubt_of_letters(cursor, word)
    return found or cursor.token("name", canonical_name(word), doubt)


def command_function(cursor: Cursor, name: str) -> Token:
    """For a command such as \\coth or \\log_2, which has been passed."""
    if name == "log" and (base := cursor.take(r"_(?:\{\s*(10|2|e)\s*\}|(10|2|e))")):
        name = "log" + (base[1] or base[2]).strip("e")
    if name == "tan" and cursor.take(r"\s*\^\s*\{\s*-\s*1\s*\}"):
        name = "atan"
    return _function(cursor, name, is_command=True) or cursor.token("name", name)


def _first_bracket(text: str) -> str:
    depths = accumulate((character in "([{") - (character in ")]}") for character in text)
    return text[: next((index for index, depth in enumerate(depths) if depth == 0 and text[index] in ")]}"), None)]


def _greek_function(cursor: Cursor, letter: str) -> Token | None:
    """Γ(…), δ(…) and their like. A letter that also stands alone in the text is a parameter."""
    following, _ = cursor.beyond_power()
    opening = re.match(_OPENING, following)
    if not opening or letter not in _GREEK_FUNCTIONS or letter in cursor.source.parameters:
        return None
    argument = re.split(r"\\right|\\[bB]ig|[)\]]", following[opening.end() :], maxsplit=1)[0].strip()
    stands_alone = re.search(rf"\\{letter}(?![A-Za-z_]|\s*(?:\^|{_OPENING}))", cursor.text)
    if letter in ("delta", "theta", "Theta"):
        is_usual = "-" in _first_bracket(following) or argument in ("f", r"\tau")
    else:
        is_usual = letter != "gamma" and bool(cursor.source.named or (letter != "psi" and opening[0].endswith("(")))
    function = _GREEK_FUNCTIONS[letter]
    if is_usual and not stands_alone:
        return cursor.token("function", function)
    doubt = f"\\{letter}(…) is read as a parameter times a bracket. For the function, write {function}(…)."
    return cursor.token("name", letter, doubt)


def _difference(cursor: Cursor, letter: str) -> Token | None:
    """Δν is one symbol. So is δ before a Greek letter, but not before τ."""
    other = cursor.sees(rf"\s*(?:\\(?!pi)({_ANY_GREEK})|([A-Za-z]))(?![A-Za-z])")
    if letter not in ("Delta", "delta") or letter in cursor.source.parameters or not other:
        return None
    name = other[1] or other[2]
    is_one = letter == "Delta" or (bool(other[1]) and name != "tau")
    as_one, as_product = f"one parameter, {letter}_{name}", f"the product {letter}*{name}"
    taken, left = (as_one, as_product) if is_one else (as_product, as_one)
    cursor.at = other.end() if is_one else cursor.at
    doubt = f"{letter} {name} is read as {taken}, and not as {left}." if name in ("f", "tau") else ""
    return cursor.token("name", f"{letter}_{name}" if is_one else letter, doubt)


def greek_token(cursor: Cursor, letter: str) -> Token:
    """For a letter whose command has been passed."""
    if letter == "mu" and letter not in cursor.source.parameters:
        upright = rf"(?:\s|\\[,!]|\{{\}})*(?:(?:{_UPRIGHT})\s*\{{\s*|\{{\\rm\s+)(s|Hz)\s*\}}"
        if unit := cursor.take(r"\s*(s|Hz)(?![A-Za-z])" if cursor.font == "upright" else upright):
            doubt = "" if cursor.after is not After.OTHER else f"μ{unit[1]} is read as a unit, and not as a product."
            return (_unit(cursor, f"µ{unit[1]}") or cursor.token("name", letter))._replace(doubt=doubt)
    if letter != "pi" and (digits := cursor.take(r"[0-9]+(?![.^0-9])|[0-9](?=\^)")):
        name = letter + digits[0]
        return cursor.token(
            "name", name, f"\\{name} is read as one parameter. For an index, write \\{letter}_{digits[0]}."
        )
    return _greek_function(cursor, letter) or _difference(cursor, letter) or cursor.token("name", letter)
