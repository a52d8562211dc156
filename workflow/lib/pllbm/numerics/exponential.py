"""An exponential that compiles to vector instructions."""

import math

import numpy as np

from pllbm.numerics.compiled import inner_kernel

_LOG_2 = math.log(2.0)
_LEAST = -700.0


@inner_kernel
def vector_exp(value: float) -> float:
    """exp(value) up to 700, with a relative error below 1e-15 max(1, |value|). Zero below -700.

    With value = e log 2 + r and |r| at most (log 2) / 2, it is 2^e times 13 terms of exp(r).
    """
    clipped = max(value, _LEAST)
    exponent = np.floor(clipped * (1 / _LOG_2) + 0.5)
    r = clipped - exponent * _LOG_2
    tail = 1 / 362880 + r * (1 / 3628800 + r * (1 / 39916800 + r * (1 / 479001600)))
    tail = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * tail)))
    series = 1.0 + r * (1.0 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * tail))))
    power = np.int64(np.int64(np.int32(exponent) + 1023) << 52).view(np.float64)
    return float(series * power) if value >= _LEAST else 0.0
