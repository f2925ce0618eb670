"""The base of the frozen results, which are pickled and compared by their arguments."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from analytic.doubts import held_warnings
from analytic.pickling import pickled_by_name


def rebuilt(cls: type["Immutable"], arguments: dict[str, Any]) -> Any:
    """The result that a pickle holds."""
    with held_warnings():  # they were given when the result was first made
        return cls(**cls.upgraded(arguments))


_rebuild = rebuilt  # its name in the pickles of 1.3.0 and earlier


def arguments_of(result: Any) -> dict[str, Any]:
    """The arguments that would make this dataclass again."""
    values = {field.name: getattr(result, field.name) for field in fields(result) if field.init}
    return {name: dict(value) if isinstance(value, Mapping) else value for name, value in values.items()}


def _hashable(value: object) -> object:
    if isinstance(value, dict):
        return tuple((key, _hashable(item)) for key, item in value.items())
    return value.tobytes() if isinstance(value, np.ndarray) else value


@pickled_by_name
class Immutable:
    """A base for frozen dataclasses that check their arguments and may hold arrays."""

    @classmethod
    def upgraded(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        """Today's arguments, from those that any release saved or pickled.

        Parameters
        ----------
        arguments
            By name.

        Returns
        -------
        dict
            The arguments of the constructor.
        """
        return arguments

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _key(self) -> object:
        return _hashable(arguments_of(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt, (type(self), arguments_of(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and type(other) is type(self) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())
