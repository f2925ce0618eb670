"""The module names under which 1.0.0 pickled its results, pointed at where those classes live."""

import sys

from .pairs import integral
from .paper import mellin, quadrature

sys.modules.update({"analytic.integral": integral, "analytic.mellin": mellin, "analytic.quadrature": quadrature})
