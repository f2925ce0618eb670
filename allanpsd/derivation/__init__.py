"""`derive`, and the `Derivation` that it returns.

The path of ``derive("a/sqrt(tau + T)")``, and of the command with values for a and T:

- Read. `analytic.statement` turns the text into tokens, splits off a left side such as ``sigma =``, and reads the rest
  into SymPy with `analytic.expressions`.
- Invert. `analytic.derivation.candidate` writes σ² as terms c·τ^p·lnᵏτ·exp(sτ). Each family of `analytic.pairs` inverts
  the terms that it knows. Here none knows 1/(τ + T).
- Verify. `numeric.verification.verdict` checks a closed form by quadrature and for its sign, and looks for folds.
  Without a closed form it checks the slope, and tries the exact series and the contour integral.
- Hold. An `Inversion` holds the formula and the verdict. A `Derivation` gives it the public names.
- Put in values. `analytic.derivation.given` reads the formula again with them, and the last three steps are repeated.
- Compare. `allanpsd.methods` tabulates the formula, makes a spectrum by each method, and computes its round trip.
- Report. `allanpsd.reports` writes the report from the `Inversion`.
"""

from .deriving import derive, with_real_parameters
from .result import Derivation, derivation_of, inversion_of

__all__ = ["Derivation", "derivation_of", "derive", "inversion_of", "with_real_parameters"]
