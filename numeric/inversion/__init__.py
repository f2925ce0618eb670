"""From a deviation to a spectrum, on arrays."""
