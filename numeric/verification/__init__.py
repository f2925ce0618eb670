"""The checks of a symbolic result, by routes that did not produce it."""
