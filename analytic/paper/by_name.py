"""The paper's functions under the names that they print with, so that a printed result can be read again."""

import re
from functools import partial

import sympy as sp

from ..algebra.functions import Function
from ..errors import InputError
from .incomplete import integral_between
from .kernels import Kernel
from .kinds import kernel_of
from .special import functions_of


def _incomplete(kernel: Kernel, alpha: sp.Expr, *limits: sp.Expr) -> sp.Expr:
    """With one limit, the other is zero."""
    return integral_between(kernel, alpha, *(sp.S.Zero, *limits)[-2:]).doit()


def special_function(prefix: str, spelled_kind: str) -> Function | None:
    """The function that is printed as J_mhdev or Z_sample_2_1p5, say, if the second part spells a kind."""
    family, *numbers = re.sub(r"(?<=\d)p(?=\d)", ".", spelled_kind).split("_")
    try:
        kernel = kernel_of(f"{family}({', '.join(numbers)})" if numbers else family, symbolic=True)
    except InputError:
        return None
    if prefix == "I_part":
        return Function(f"{prefix}_{spelled_kind}", partial(_incomplete, kernel), arguments=(2, 3))
    function = getattr(functions_of(kernel), {"Z": "Z", "lnJ": "log_J"}.get(prefix, "J"))
    (count,) = map(int, function.nargs)
    return Function(f"{prefix}_{spelled_kind}", function, arguments=(count, count), takes_variable=False)
