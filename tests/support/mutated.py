"""A valid text with one token inserted, deleted or swapped. It may be refused, but it never gives a traceback."""

import random
import re
import warnings

import decorated
from tally import Tally

import allanpsd as ap

_TOKEN = re.compile(r"(?s)\\\[\w+\]|\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|[A-Za-z]+|[0-9.]+|.")
_OTHERS = (
    r"\begin{cases} a & \text{if } f<1 \\ b & \text{otherwise} \end{cases}",
    r"{a \over b} \left|f\right| \sqrt[3]{f} I^\infty(\alpha) \log_{10} f",
    r"{{}_{1}F_{1}\left(\begin{matrix} a \\ 3 \end{matrix}\middle| {- f} \right)} \operatorname{E}_{2}\left(f\right)",
    "Piecewise[{{a/f, f < 1}, {b, f >= 1 && f < 5}}] HypergeometricPFQ[{a}, {3}, -f]",
    "numpy.select([numpy.less(f, 1), True], [1, scipy.special.sici(f)[0]], default=numpy.nan)",
    "sigma_y^2(tau) = a if tau < 1 else max(b, c/tau)*sin²(tau)",
)


def draw(seed, index):
    rng, case = random.Random(f"mutated {seed} {index}"), decorated.draw(seed, index)
    if index % 4 == 0:
        case = decorated.Case(rng.choice(_OTHERS), None, "")
    tokens = _TOKEN.findall(case.text)
    place, other = rng.randrange(len(tokens)), rng.randrange(len(tokens))
    change = rng.choice(["insert", "delete", "swap"])
    if change == "insert":
        tokens.insert(place, rng.choice(tokens + _TOKEN.findall(rng.choice(_OTHERS))))
    elif change == "delete":
        del tokens[place]
    else:
        tokens[place], tokens[other] = tokens[other], tokens[place]
    return case._replace(text="".join(tokens), meant=change)


def check(case):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        try:
            ap.parse(case.text, case.notation)
        except ap.InputError:
            return Tally("refused")
    return Tally()
