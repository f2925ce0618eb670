"""The numeric layer: the analytic one on arrays, the paper's algorithm, the fit, covariances and noise.

- J∞ and Z on arrays are a Chebyshev series of ln J∞ without its poles, tabulated from the closed form.
- A user's formula is computed in float64 with a running error bound, and in mpmath where that bound exceeds 1e-11.
- The forward integral takes Gauss–Legendre panels, with Filon weights where K oscillates, and series for the two tails.
  With a delay, the panels follow the envelope of the spectrum, and the harmonics of K are shifted.
- The exact integral takes the trapezoid rule along a line, which moves aside far from a corner. The residues that it
  passes come from circles around the poles.
- The continuous PSD at a given f comes from Newton's method on ln f(τ), inside a bracket.
"""

from .bridge.mellin import I_inf, J_inf, Z

__all__ = ["I_inf", "J_inf", "Z"]
