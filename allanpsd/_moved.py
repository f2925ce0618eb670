"""The module name under which 1.0.0 pickled a round trip, pointed at where that class lives."""

import sys

from .spectra import round_trip

sys.modules["allanpsd.spectrum"] = round_trip
