"""One file for each family of exact pairs, holding both directions, and the table of them.

To add a pair, define a `Family`, and add it to `FAMILIES` in `catalogue`. `powerlaws` is the simplest model. Each
function of a family takes the terms that it knows, and returns the rest:

- `invert` gets the variance as terms c·τ^p·lnᵏτ·exp(sτ). It returns a spectrum and the remaining terms.
- `forward` gets a band of the spectrum. It returns a variance and the remaining density. Only a family that is not in
  the table of shapes needs it.

An inverse is offered only if its forward transform returns the input.
"""
