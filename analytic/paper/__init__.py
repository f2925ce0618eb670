"""The paper's equations: the kernels, I∞, J∞ and Z, their special points, the continuous PSD and R."""
