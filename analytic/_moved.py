"""The module names under which 1.0.0 pickled its results, pointed at where those classes live."""

import sys

from .pairs import integral
from .paper import closed_forms, quadrature

sys.modules.update({"analytic.integral": integral, "analytic.mellin": closed_forms, "analytic.quadrature": quadrature})
