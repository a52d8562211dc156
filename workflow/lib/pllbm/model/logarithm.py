"""A logarithm that compiles to vector instructions, which a call to the C library's does not."""

import math

import numpy as np

from pllbm.compiled import inner_kernel

_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_2 = math.log(2.0)


@inner_kernel
def vector_log(value: float) -> float:
    """log(value) for a positive normal float, with a relative error below 1e-15.

    With value = 2^e m and m within a factor sqrt(2) of 1, log m = 2 atanh(s) for
    s = (m - 1) / (m + 1). Ten terms of that series reach the rounding error.
    """
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    z = s * s
    tail = 2 / 11 + z * (2 / 13 + z * (2 / 15 + z * (2 / 17 + z * (2 / 19))))
    series = 2.0 + z * (2 / 3 + z * (2 / 5 + z * (2 / 7 + z * (2 / 9 + z * tail))))
    return float(np.int32(exponent) * _LOG_2 + s * series)
