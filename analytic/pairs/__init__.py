"""Exact pairs of a spectrum and its variance: one file for each family, and the two transforms that apply them."""
