"""Spectrum → deviation and covariance."""
