"""One BLAS thread for small matrices. More gain nothing, and on a busy machine they spend their time waiting."""

import importlib
import sys
from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController

_SCIPY_BLAS = "scipy.linalg"


@cache
def _controller(has_scipy: bool) -> ThreadpoolController:
    """Finding the libraries is slow, so it is done once, and again when SciPy has brought its own."""
    return ThreadpoolController()


def one_thread(with_scipy: bool = False) -> AbstractContextManager[object]:
    """The caller's setting comes back afterwards. Only a library that is loaded can be limited, hence `with_scipy`."""
    if with_scipy:
        importlib.import_module(_SCIPY_BLAS)
    return _controller(_SCIPY_BLAS in sys.modules).limit(limits=1, user_api="blas")
