"""Which statistic a number is: its kernel, any factor in τ, whether it is squared, and its names."""

import re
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
    words: str
    """A pattern for its names, in lower case, in a file's heading or on a formula's left side."""
    symbols: str | None = None
    """A pattern for the names that mean it on a left side alone."""
    factor: sp.Expr = sp.S.One
    averages_samples: bool = False
    """Whether a known sampling interval changes its kernel."""
    is_squared: bool = False

    @property
    def name(self) -> str:
        return self.kind.upper() if self.kernel_kind in KERNELS else self.kernel.name

    @property
    def kernel(self) -> Kernel:
        return kernel_of(self.kernel_kind, symbolic=True)

    @property
    def is_time(self) -> bool:
        """Whether its unit is a second times that of the other deviations."""
        return bool(self.factor.has(tau))

    def squared(self, is_squared: bool) -> "Statistic":
        return replace(self, is_squared=is_squared)


# In the order in which names are tried, since the "modified Allan deviation" is no ADEV.
_TABLE = (
    Statistic("mhdev", "mhdev", r"\bmh(dev|var)|mod\w* had"),
    Statistic("triangle", "triangle", r"\btri(dev|var)|triangle (dev|var)"),
    Statistic("tdev", "mdev", r"\bt(dev|var)|\btime (dev|var|sigma)|(sigma|σ) ?x\b", None, tau**2 / 3, True),
    Statistic("hdev", "hdev", r"\bo?h(dev|var)|hadamard|\bhad\b", r"^h ?(sigma|σ)|^(sigma|σ) ?h$"),
    Statistic("mdev", "mdev", r"\bm(dev|var)|\bmod(ified)?\b|\bmod(a|s|σ)", averages_samples=True),
    Statistic("pdev", "pdev", r"\bp(dev|var)|parabolic"),
    Statistic("adev", "adev", r"\bo?a(dev|var)|allan"),
)
STATISTICS = {statistic.kind: statistic for statistic in sorted(_TABLE, key=lambda statistic: statistic.kind)}


def statistic_of(kind: str, symbolic: bool = False) -> Statistic:
    """The deviation that a `kind` argument names. One with a usual kernel, as "difference(2)" has, is the usual one."""
    if isinstance(kind, str) and kind in STATISTICS:
        return STATISTICS[kind]
    kernel = kernel_of(kind, symbolic)
    usual = next((name for name, other in KERNELS.items() if other is kernel), None)
    return STATISTICS[usual] if usual else Statistic(kind, kind, "")


def named_by(words: str, on_left_side: bool = False) -> Statistic | None:
    """The deviation that some words in lower case name, if any."""
    for statistic in _TABLE:
        if re.search(statistic.words, words):
            return statistic
        if on_left_side and statistic.symbols and re.search(statistic.symbols, words):
            return statistic
    return None
