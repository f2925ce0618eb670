"""Which statistic a number is: its kernel, any factor in τ, and whether it is squared."""

from dataclasses import dataclass, replace

import sympy as sp

from .paper.kernels import KERNELS, Kernel
from .paper.kinds import kernel_of
from .symbols import tau


@dataclass(frozen=True)
class Statistic:
    """Its variance is `factor` times that of the kernel named `kernel_kind`."""

    kind: str
    kernel_kind: str
    factor: sp.Expr = sp.S.One
    is_squared: bool = False

    @property
    def name(self) -> str:
        return self.kind.upper() if self.kernel_kind in KERNELS or self.is_time else self.kernel.name

    @property
    def kernel(self) -> Kernel:
        return kernel_of(self.kernel_kind, symbolic=True)

    @property
    def is_time(self) -> bool:
        """Whether its unit is a second times that of the other deviations."""
        return bool(self.factor.has(tau))

    def squared(self, is_squared: bool) -> "Statistic":
        return replace(self, is_squared=is_squared)


_TABLE = (
    Statistic("adev", "adev"),
    Statistic("hdev", "hdev"),
    Statistic("htdev", "mhdev", 3 * tau**2 / 10),  # as SigmaTau.jl defines it
    Statistic("mdev", "mdev"),
    Statistic("mhdev", "mhdev"),
    Statistic("pdev", "pdev"),
    Statistic("tdev", "mdev", tau**2 / 3),
    Statistic("triangle", "triangle"),
)
STATISTICS = {statistic.kind: statistic for statistic in _TABLE}


def statistic_of(kind: str, symbolic: bool = False) -> Statistic:
    """The deviation that a `kind` argument names. One with a usual kernel, as "difference(2)" has, is the usual one."""
    if isinstance(kind, str) and kind in STATISTICS:
        return STATISTICS[kind]
    kernel = kernel_of(kind, symbolic)
    usual = next((name for name, other in KERNELS.items() if other is kernel), None)
    return STATISTICS[usual] if usual else Statistic(kind, kind)
