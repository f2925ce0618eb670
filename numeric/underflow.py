"""An underflow to zero is harmless here, so a user's ``numpy.seterr`` must not turn one into an error."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from analytic.isolation import with_each_method

_Public = TypeVar("_Public", bound=Callable[..., Any])


def ignoring_underflow(public: _Public) -> _Public:
    """For a public function, or for each method and property of a public class."""
    if isinstance(public, type):
        return cast(_Public, with_each_method(public, ignoring_underflow))

    @wraps(public)
    def call(*args: Any, **kwargs: Any) -> Any:
        with np.errstate(under="ignore"):
            return public(*args, **kwargs)

    return cast(_Public, call)
