"""One BLAS thread for small matrices. More gain nothing, and on a busy machine they spend their time waiting."""

import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_SCIPY_BLAS = "scipy.linalg"


@cache
def _controller(has_scipy: bool) -> ThreadpoolController:
    """Finding the libraries is slow, so it is done once, and again when SciPy has brought its own."""
    return ThreadpoolController()


class _Limit:
    """The limit belongs to the whole process. The first thread to need it sets it, and the last one lifts it."""

    def __init__(self) -> None:
        self.lock, self.users = threading.Lock(), 0
        self.limiters: dict[bool, Any] = {}

    def enter(self, has_scipy: bool) -> None:
        with self.lock:
            self.users += 1
            if has_scipy not in self.limiters:
                self.limiters[has_scipy] = _controller(has_scipy).limit(limits=1, user_api="blas")

    def leave(self) -> None:
        with self.lock:
            self.users -= 1
            while self.limiters and not self.users:
                self.limiters.popitem()[1].restore_original_limits()


_limit = _Limit()


@contextmanager
def one_thread(with_scipy: bool = False) -> Iterator[None]:
    """The caller's setting comes back afterwards. Only a library that is loaded can be limited, hence `with_scipy`."""
    if with_scipy:
        importlib.import_module(_SCIPY_BLAS)
    _limit.enter(_SCIPY_BLAS in sys.modules)
    try:
        yield
    finally:
        _limit.leave()
