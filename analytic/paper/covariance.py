"""The covariance R of equation (11), in closed form for one power law."""

import sympy as sp

from ..errors import Diverges
from ..isolation import isolated
from ..symbols import t, tau
from .closed_forms import as_slope
from .kernels import Kernel, difference_kernel
from .special import between


@isolated
def covariance(alpha: float | sp.Expr, order: int = 2) -> sp.Expr:
    """R_{y,n}(t, τ) of S_y = f^α, as an expression in the lag `t` and in `tau`.

    Each harmonic of the kernel is the cosine transform of f^(α−2), which is a power of `|t ± jτ|`; for odd α
    that power gains a logarithm. The sum cancels at long lags, so evaluate it with ``evalf``, not in floats.

    Parameters
    ----------
    alpha
        The exponent of f in S_y.
    order
        n, the order of the differences of phase.

    Returns
    -------
    sympy.Expr
        In `analytic.t` and `analytic.tau`, both in seconds. A symbol for α gives a Piecewise, which has the limit at
        each odd α, and is NaN where the integral diverges.

    Raises
    ------
    InputError
        If the integral diverges for this α and order.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Mathematical framework".

    Examples
    --------
    >>> R = covariance(-2)
    >>> R.subs(t, tau) / R.subs(t, 0)
    1/4
    """
    kernel, slope = difference_kernel(order), as_slope(alpha)
    low, high = kernel.alpha_range
    if slope.is_number and not low < slope < high:
        raise Diverges(f"the {kernel.name} converges only for {low} < α < {high}, and α = {slope}")
    if slope.is_number:
        return _of_power_law(slope, kernel)
    limits = [(_of_power_law(sp.Integer(odd), kernel), sp.Eq(slope, odd)) for odd in range(low + 2, high, 2)]
    return sp.Piecewise(*limits, (_of_power_law(slope, kernel), between(slope, low, high)), (sp.nan, True))


def _of_power_law(alpha: sp.Expr, kernel: Kernel) -> sp.Expr:
    power = 1 - alpha

    def transform(lag: sp.Expr) -> sp.Expr:
        """The finite part of ∫ f^(α−2) cos(2π f lag) df, less a polynomial that the harmonics cancel."""
        scaled = (2 * sp.pi * abs(lag)) ** power / sp.gamma(power + 1)
        if power.is_even:
            logarithmic = -((-1) ** (power / 2)) * scaled * sp.log(abs(lag) / tau)
            return sp.Piecewise((0, sp.Eq(lag, 0)), (logarithmic, True))
        return -sp.pi * scaled / (2 * sp.sin(sp.pi * power / 2))

    return sp.Add(
        *(c * (sp.pi * tau) ** p * transform(t + s * k * tau / 2) for c, p, k in kernel.harmonics for s in (1, -1))
    )
