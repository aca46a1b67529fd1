"""One random stream a lane: xoshiro256++ (Blackman and Vigna), and transforms without branches.

A stream is four rows of the scratch array, which hold its 64-bit words as raw bits.
"""

import math

import numpy as np

from malaria.solvers.kernels import LANES
from malaria.solvers.kernels.primitives import (
    Floats,
    Words,
    fma,
    from_bits,
    inline,
    select,
    to_bits,
)

U = np.uint64
GOLDEN = U(0x9E3779B97F4A7C15)
ONE, TWO_TO_52 = np.array([1.0, 2.0**52]).view(U)
TO_NEXT_BINADE = ONE - np.array(math.sqrt(0.5)).view(U)[()]
LOG_2 = math.log(2)

# Taylor coefficients, highest first. On the reduced ranges they are exact to rounding.
ATANH = tuple(2 / (2 * k + 1) for k in reversed(range(10)))
SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(8)))
COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in reversed(range(9)))


@inline
def scramble(z: U) -> U:
    """The output function of SplitMix64: a bijection that mixes every bit into every other."""
    z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    return z ^ (z >> U(31))


@inline
def seed_stream(w: Floats, stream: int, key: Words, path: int, purpose: int) -> None:
    for word in range(4):
        z = scramble(key[word] + U(path) * GOLDEN)
        w[stream + word * LANES] = from_bits(scramble(z + U(purpose) * GOLDEN))


@inline
def next_word(w: Floats, stream: int) -> U:
    a, b = to_bits(w[stream]), to_bits(w[stream + LANES])
    c, d = to_bits(w[stream + 2 * LANES]) ^ a, to_bits(w[stream + 3 * LANES])
    total, d = a + d, d ^ b
    w[stream] = from_bits(a ^ d)
    w[stream + LANES] = from_bits(b ^ c)
    w[stream + 2 * LANES] = from_bits(c ^ (b << U(17)))
    w[stream + 3 * LANES] = from_bits((d << U(45)) | (d >> U(19)))
    return ((total << U(23)) | (total >> U(41))) + a


@inline
def uniform(word: U) -> float:
    """The top 52 bits as a number strictly between 0 and 1."""
    return from_bits((word >> U(12)) | ONE) - (1 - 2.0**-53)


@inline
def exponential(word: U) -> float:
    """-log(u). With u = m 2^e and m near 1, log u = e log 2 + 2 atanh((m - 1)/(m + 1))."""
    bits = to_bits(uniform(word))
    biased = (bits + TO_NEXT_BINADE) >> U(52)
    m = from_bits(bits - (biased << U(52)) + ONE)
    e = from_bits(biased | TWO_TO_52) - (2.0**52 + 1023)
    s = (m - 1) / (m + 1)
    series = ATANH[0]
    for k in range(1, len(ATANH)):
        series = fma(series, s * s, ATANH[k])
    return -fma(e, LOG_2, s * series)


@inline
def normal_pair(w: Floats, stream: int) -> tuple[float, float]:
    """Box-Muller. The angle is drawn in one quarter turn, and two spare bits pick the quarter."""
    radius = math.sqrt(2 * exponential(next_word(w, stream)))
    word = next_word(w, stream)
    angle = (uniform(word) - 0.5) * (math.pi / 2)
    sine, cosine = SINE[0], COSINE[0]
    for k in range(1, len(SINE)):
        sine = fma(sine, angle * angle, SINE[k])
    for k in range(1, len(COSINE)):
        cosine = fma(cosine, angle * angle, COSINE[k])
    x, y = from_bits(to_bits(radius * cosine) ^ (word << U(63))), radius * angle * sine
    swap = (word & U(2)) == U(0)
    return select(swap, y, x), select(swap, x, y)
