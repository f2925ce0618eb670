"""Exact pairs of a spectrum and its variance: their families, and the two transforms that apply them."""
