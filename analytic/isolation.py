"""What keeps a result the same in any thread, and under any precision that the caller has set.

mpmath's precision belongs to the whole process, and SymPy and mpmath both change it as they work. Whatever evaluates in
either therefore holds one lock, starts from mpmath's defaults, and puts the caller's settings back.
"""

import decimal
import functools
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FunctionType
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from mpmath import mp

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Class = TypeVar("_Class", bound=type)

_FLOAT_BITS = 53
_DECIMALS = decimal.Context(
    prec=28,
    rounding=decimal.ROUND_HALF_EVEN,
    Emin=-999_999,
    Emax=999_999,
    capitals=1,
    clamp=0,
    traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
)


class _Lock:
    """The lock, and whether its holder has the defaults in force."""

    def __init__(self) -> None:
        self.renew()

    def renew(self) -> None:
        """A forked process starts anew, as the thread that held the lock is gone."""
        self.lock, self.has_defaults = threading.RLock(), False


_state = _Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_state.renew)


def default_decimals() -> AbstractContextManager[decimal.Context]:
    """Python's own settings of `decimal`. Each thread has its own, so this needs no lock."""
    return decimal.localcontext(_DECIMALS)


@contextmanager
def locked() -> Iterator[None]:
    """The lock alone, for the hooks that SymPy calls at a precision of the caller's choice."""
    with _state.lock:
        yield


def isolated(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The function, run under the lock and with the default settings."""

    @functools.wraps(function)
    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        with _state.lock:
            if _state.has_defaults:
                return function(*args, **kwargs)
            callers = mp.prec, mp.trap_complex
            try:
                mp.prec, mp.trap_complex, _state.has_defaults = _FLOAT_BITS, False, True
                with default_decimals():
                    return function(*args, **kwargs)
            finally:
                (mp.prec, mp.trap_complex), _state.has_defaults = callers, False

    return call


class _CachedProperty(functools.cached_property):
    """As in Python 3.12. That of 3.11 has one lock for all instances, which could deadlock with ours."""

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        return vars(instance).setdefault(str(self.attrname), self.func(instance))


if TYPE_CHECKING:
    cached_property = functools.cached_property
else:
    cached_property = _CachedProperty


def with_each_method(cls: _Class, decorator: Callable[[Any], Any]) -> _Class:
    """The class, with the decorator on each method and property that it defines."""
    for name, member in list(vars(cls).items()):
        if isinstance(member, functools.cached_property):
            member.func = decorator(member.func)
        elif isinstance(member, property) and member.fget:
            setattr(cls, name, member.getter(decorator(member.fget)))
        elif isinstance(member, classmethod):
            setattr(cls, name, classmethod(decorator(member.__func__)))
        elif isinstance(member, FunctionType):
            setattr(cls, name, decorator(member))
    return cls


def isolated_methods(cls: _Class) -> _Class:
    """The class, with each method and property that it defines `isolated`."""
    return with_each_method(cls, isolated)
