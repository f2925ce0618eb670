"""Text spelled in ASCII, for a stream whose encoding lacks the Greek letters and the signs."""

import sys
import unicodedata

_SIGNS = {"−": "-", "→": "->", "√": "sqrt", "∞": "inf", "≈": "~", "≥": ">=", "≤": "<=", "≫": ">>", "′": "'", "·": "*"}
_SIGNS |= {"Σ": "Sum", "∫": "Integral", "°": "deg", "µ": "u", "Ω": "Ohm", "×": "x", "±": "+-", "…": "...", "—": "-"}


def _spelled(character: str) -> str:
    name, plain = unicodedata.name(character, ""), unicodedata.normalize("NFKD", character).replace("−", "-")
    if character in _SIGNS:
        return _SIGNS[character]
    if name.startswith("GREEK"):
        return name.split()[-1].lower() if "SMALL" in name else name.split()[-1].title()
    return ("^" if "SUPERSCRIPT" in name else "") + (plain.encode("ascii", "ignore").decode() or "?")


def spelled_for(text: str, encoding: str | None = None) -> str:
    """Each character that an encoding lacks, spelled in ASCII. The default is that of standard output."""
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(c if c.isascii() or c.encode(encoding, "ignore") else _spelled(c) for c in text)
