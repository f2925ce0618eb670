"""The paper's equations: the kernels, I∞, J∞ and Z, the discrete algorithm, the continuous PSD and R."""
