"""The module name under which 1.0.0 pickled a round trip, pointed at where that class lives."""

import sys

from .spectra import base

sys.modules["allanpsd.spectrum"] = base
