"""The names of the statistics, as files and formulas spell them.

A name is taken apart into what it adds to the Allan deviation: "mod_hdev" and "modified Hadamard" are both MHDEV.
"""

import re
import unicodedata
from typing import NamedTuple

from .statistics import Statistic, statistic_of


class StatisticName(NamedTuple):
    """What a text calls its statistic, and the one that it is read as. That is None if there is no kernel for it."""

    name: str
    statistic: Statistic | None

    @classmethod
    def of(cls, kind: str) -> "StatisticName":
        return cls(statistic_of(kind).name, statistic_of(kind))


# What stands before DEV or VAR, and what that adds.
_ACRONYMS = {
    **dict.fromkeys(("a", "oa", "ova", "gra", "allan"), ""),
    **dict.fromkeys(("h", "oh", "had"), "hadamard"),
    **dict.fromkeys(("m", "ma", "mod", "moda"), "modified"),
    **dict.fromkeys(("mh", "modh"), "hadamard modified"),
    **dict.fromkeys(("p", "pa", "par", "para"), "parabolic"),
    **dict.fromkeys(("tri", "tria"), "triangle"),
    **{"t": "time", "ht": "hadamard time", "tot": "total", "mtot": "modified total", "ttot": "time total"},
    **{"htot": "hadamard total", "mhtot": "hadamard modified total"},
}
_HEAD = r"(?:o?[ah])?(?:dev|var)|sigma|allan"
_WORDS = {
    "": r"allan",
    "hadamard": r"hadamard|\bhad\b",
    "modified": r"\bmod(ified)?\b|\bmod ?(allan|sig|σ)",
    "parabolic": rf"parabolic|\bpar ({_HEAD})",
    "triangle": rf"\btri(angle|angular)? ({_HEAD})",
    "time": r"\btime (dev|var|sigma|total)|(sigma|σ) ?x\b|total time",
    "total": r"\btot(al)? ?(dev|var|sigma|mod|had|time)|(mod\w*|had\w*|time) total|^total$",
}
_KINDS = {
    "": "adev",
    "hadamard": "hdev",
    "modified": "mdev",
    "parabolic": "pdev",
    "triangle": "triangle",
    "time": "tdev",
    "modified time": "tdev",
    "hadamard modified": "mhdev",
    "hadamard time": "htdev",
    "hadamard modified time": "htdev",
}
_WITHOUT_KERNEL = {
    "MTIE": r"mtie|\bm[ra]tie\b|\bmax\w* (\w+ )?time interval err",
    "TIE rms": r"\btie\b|tierms|\brms time interval err|time interval error rms",
    "MAFE": r"\bmafe\b",
    "Thêo": r"\bth[eêé]o( ?[1hb]|br| dev|$)",
    # Authors differ on what these are: the triangle or the modified variance, and the parabolic one or another.
    "the Λ variance": r"(\blambda|λ) ?(var|dev)",
    "the Ω variance": r"(\bomega|ω) ?(var|dev)",
    "the standard variance": r"\b(standard|classical|true|n sample|wavelet|picinbono) var",
}
_LABEL = r"[gamw]?[xyz]|clk|osc|ref|dut|rel|imu|acc|gyr|gps|avg|raw|[a-z]{4,}"  # of a series, joined to its statistic
_ORDINARY = r"s|st|std|abs|max|min|rms|in|ko|co|en|env"  # as in stdev and invar


def plain_words(text: str) -> str:
    return re.sub(r"[^\w±²]+|_", " ", unicodedata.normalize("NFC", text.lower())).strip()


def _of_acronym(word: str) -> str | None:
    """What a word such as mhdev adds. One that is not known adds itself, and any other word gives None."""
    match = re.fullmatch(r"([a-z]+?)(?:dev|var)s?\d*|([mht]+tot)", word)
    prefix = match and (match[1] or match[2])
    if not prefix or prefix in _ACRONYMS:
        return _ACRONYMS.get(prefix or "")
    if labelled := re.fullmatch(rf"(?:{_LABEL})(?:(?<!m)(h)|(?<!mod)([am]))|[a-z]{{4,}}?(mh|modh|moda)", prefix):
        return _ACRONYMS[labelled[1] or labelled[2] or labelled[3]]
    return None if re.fullmatch(rf"{_ORDINARY}|[a-z]{{4,}}(?<!tot)", prefix) else word


def name_in(text: str) -> StatisticName | None:
    """The statistic that some words name. All that they add counts, so the longest name wins."""
    apart = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text)  # as in gyroAdev, but not in mhDEV
    words = re.sub(r"\b(\w{1,3}) (?=dev\b|var\b)(?<!std )", _joined_acronym, plain_words(apart).replace("²", ""))
    for name, pattern in _WITHOUT_KERNEL.items():
        if re.search(pattern, words):
            return StatisticName(name, None)
    found = [part for part, pattern in _WORDS.items() if re.search(pattern, words)]
    acronyms = [added for word in words.split() if (added := _of_acronym(word)) is not None]
    if len(set(acronyms)) > 1:  # a title that lists several
        acronyms = [max(acronyms, key=len)]
    if not found and not acronyms:
        return StatisticName.of("tdev") if words == "time" else None  # as Stable32 calls it
    added = " ".join(sorted({part for parts in (*found, *acronyms) for part in parts.split()}))
    if added == "total":
        return StatisticName("TOTDEV", statistic_of("adev"))
    if added in _KINDS:
        return StatisticName.of(_KINDS[added])
    return StatisticName(f"a {added} deviation" if set(added.split()) <= set(_WORDS) else added.upper(), None)


def _joined_acronym(match: re.Match[str]) -> str:
    """As in mh_dev."""
    return match[1] if match[1] in _ACRONYMS else match[0]


def named_on_left(words: str) -> Statistic | None:
    """The statistic that the left side of a formula names, where σ_H is one too."""
    if re.search(r"^h ?(sigma|σ)|^(sigma|σ) ?h$", words):
        return statistic_of("hdev")
    found = name_in(words) if words != "time" else None
    return found.statistic if found else None
