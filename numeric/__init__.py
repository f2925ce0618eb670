"""The numeric layer: the analytic one on arrays, the paper's algorithm, the fit, covariances and noise."""

from .bridge.mellin import I_inf, J_inf, Z

__all__ = ["I_inf", "J_inf", "Z"]
