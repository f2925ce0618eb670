"""The methods that turn a deviation into a spectrum."""
