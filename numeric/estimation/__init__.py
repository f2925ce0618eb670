"""A measured table → the parameters of a model, by generalised least squares."""
