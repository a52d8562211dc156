"""Logarithms that compile to vector instructions, which a call to the C library's does not."""

import math

import numpy as np

from pllbm.numerics.arrays import Floats
from pllbm.numerics.compiled import inner_kernel

_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_2 = math.log(2.0)
# A product of this many mantissas cannot overflow.
_MOST_MANTISSAS = 1024


@inner_kernel
def vector_log(value: float) -> float:
    """log(value) for a positive normal float, with a relative error below 1e-15.

    With value = 2^e m and m within a factor sqrt(2) of 1, log m = 2 atanh(s) for
    s = (m - 1) / (m + 1). Ten terms of that series reach the rounding error.
    """
    exponent, mantissa = split_exponent(value)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    z = s * s
    # Two short chains of products, which the processor works on side by side.
    y = z * z
    even = 2.0 + y * (2 / 5 + y * (2 / 9 + y * (2 / 13 + y * (2 / 17))))
    odd = 2 / 3 + y * (2 / 7 + y * (2 / 11 + y * (2 / 15 + y * (2 / 19))))
    return float(np.int32(exponent) * _LOG_2 + s * (even + z * odd))


@inner_kernel
def sum_of_logs(values: Floats) -> float:
    """The sum of the logs of positive normal floats, with an error below 1e-15 for each.

    It adds their exponents and multiplies their mantissas, and so takes one log for hundreds.
    """
    total = 0.0
    for first in range(0, len(values), _MOST_MANTISSAS):
        batch, exponents, product = values[first : first + _MOST_MANTISSAS], 0, 1.0
        for index in range(len(batch)):
            exponent, mantissa = split_exponent(batch[index])
            exponents += exponent
            product *= mantissa
        total += exponents * _LOG_2 + vector_log(product)
    return total


@inner_kernel
def rough_log(value: float) -> np.float32:
    """log(value) to within 0.002, in single precision and with no division."""
    exponent, mantissa = split_exponent(value)
    f = np.float32(mantissa - 1.0)
    series = np.float32(1.00259) + f * (np.float32(-0.51771) + f * np.float32(0.29262))
    return np.float32(np.int32(exponent)) * np.float32(_LOG_2) + f * series


@inner_kernel
def split_exponent(value: float) -> tuple[int, float]:
    """Split a value into e and m, where value = 2^e m and m is within a factor sqrt(2) of 1."""
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> 52
    return int(exponent), np.int64(bits - (exponent << 52)).view(np.float64)
