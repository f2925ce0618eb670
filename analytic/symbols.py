"""The paper's symbols."""

import sympy as sp

tau = sp.Symbol("tau", positive=True)
f = sp.Symbol("f", positive=True)
mu = sp.Symbol("mu", real=True)
alpha = sp.Symbol("alpha", real=True)
t = sp.Symbol("t", real=True)
z = sp.Symbol("z", positive=True)
F_HIGH = sp.Symbol("f_H", positive=True)
