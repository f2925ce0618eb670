"""Joined power laws in symbols: from the input to its segments in τ, and from those to the segments in f."""
