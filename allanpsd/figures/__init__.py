"""Figures that are drawn from plain values. Matplotlib loads only when one is drawn."""
