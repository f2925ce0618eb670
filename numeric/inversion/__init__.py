"""Deviation → spectrum: the paper's two methods, and the fit."""
