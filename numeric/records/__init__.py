"""Time series: what is measured on them, and how they are made."""
