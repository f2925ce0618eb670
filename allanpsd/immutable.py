"""What the frozen results share: pickling without their caches, and equality by value."""

from dataclasses import fields
from typing import Any

import numpy as np


def _rebuild(cls: type, arguments: dict[str, Any]) -> Any:
    return cls(**arguments)


class Immutable:
    """A base for frozen dataclasses that check their arguments and may hold arrays."""

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _arguments(self) -> dict[str, Any]:
        this: Any = self
        return {field.name: getattr(self, field.name) for field in fields(this) if field.init}

    def _key(self) -> tuple[Any, ...]:
        return tuple(v.tobytes() if isinstance(v, np.ndarray) else v for v in self._arguments().values())

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self._arguments())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Immutable) and type(other) is type(self) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())
