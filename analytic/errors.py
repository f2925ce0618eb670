"""The refusal of bad input, and the class of the package's warnings."""

from collections.abc import Collection, Iterable

from .notes import Code, Note, as_notes, remedies_in


class InputError(ValueError):
    """Input that allanpsd refuses. The message names the cause.

    Attributes
    ----------
    code
        What the refusal is about, as a `Code`.
    keyword
        The first argument that the message offers as a remedy, such as "f_high"; or None.
    remedies
        Each such argument, with the value that the message proposes as text, or None.
    """

    code = Code.BAD_INPUT

    def __init__(self, message: object = "", code: Code | None = None) -> None:
        super().__init__(message)
        if isinstance(message, Note) and message.code is not Code.REMARK:
            self.code = message.code
        self.code, self.remedies = code or self.code, remedies_in(str(message))
        self.keyword = next(iter(self.remedies), None)

    def reworded(self, message: str) -> "InputError":
        """The same refusal in other words, such as with the name of its file in front."""
        return Diverges(message) if self.code is Code.DIVERGES else InputError(message, self.code)


class Diverges(InputError):
    """An integral that the result needs is infinite. Every refusal with this code has this class."""

    code = Code.DIVERGES


class Missing(InputError):
    """All the `problems` that a file leaves open, and its first rows. The code and the keyword are the first one's.

    As a context manager it collects the refusal of its block, and lets the code go on to find the next one.
    """

    def __init__(self, *problems: InputError) -> None:
        self.problems: list[InputError] = []
        self.rows, self.remedies, self.keyword = "", {}, None
        for problem in problems:
            self._add(problem)

    def _add(self, error: InputError) -> None:
        self.problems += error.problems if isinstance(error, Missing) else [error]
        self.remedies |= {keyword: value for keyword, value in error.remedies.items() if keyword not in self.remedies}
        self.code, self.keyword = self.problems[0].code, next(iter(self.remedies), None)

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> bool:
        if isinstance(error, InputError):
            self._add(error)
        return isinstance(error, InputError)

    def __str__(self) -> str:
        rows = f".\nThe first rows were split like this:\n{self.rows}" if self.rows else ""
        return ".\nAlso, ".join(map(str, self.problems)) + rows


class AccuracyWarning(UserWarning):
    """A result was returned, but part of it may be inaccurate. Its argument is a `Note`."""


def excerpt(thing: object, length: int = 80) -> str:
    """Text short and plain enough to quote in a message."""
    text = "".join(c if c.isprintable() else " " for c in str(thing)[: length + 1]).replace("`", "'")
    return text if len(text) <= length else text[: length - 1] + "…"


def choice(value: object, name: str, options: Collection[str]) -> str:
    """`value`, if it is one of the `options`."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"unknown {name} '{excerpt(value)}'; choose from {', '.join(options)}")
    return value


def checked_notes(notes: Iterable[str]) -> tuple[Note, ...]:
    """The `notes` argument of a result. One text in its place is most likely a unit, which comes after it."""
    if isinstance(notes, str):
        raise InputError(f"notes must be a list of text. If '{excerpt(notes)}' is the unit, give it as `unit=`")
    return as_notes(notes)
