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
    shared,
    to_bits,
)

U = np.uint64
GOLDEN = U(0x9E3779B97F4A7C15)
ONE, TWO_TO_52 = np.array([1.0, 2.0**52]).view(U)
TO_NEXT_BINADE = ONE - np.array(math.sqrt(0.5)).view(U)[()]
LOG_2 = math.log(2)

# Taylor coefficients, lowest first. On the reduced ranges they are exact to rounding.
ATANH = tuple(2 / (2 * k + 1) for k in range(10))
SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10))
COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(10))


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
def polynomial(x: float, c: tuple[float, ...]) -> float:
    """Ten coefficients by Estrin's scheme, whose steps wait on each other less than Horner's."""
    x2 = x * x
    x4 = x2 * x2
    low = fma(fma(c[3], x, c[2]), x2, fma(c[1], x, c[0]))
    high = fma(fma(c[7], x, c[6]), x2, fma(c[5], x, c[4]))
    return fma(fma(fma(c[9], x, c[8]), x4, high), x4, low)


@inline
def exponential(word: U) -> float:
    """-log(u). With u = m 2^e and m near 1, log u = e log 2 + 2 atanh((m - 1)/(m + 1))."""
    bits = to_bits(uniform(word))
    biased = (bits + TO_NEXT_BINADE) >> U(52)
    m = from_bits(bits - (biased << U(52)) + ONE)
    e = from_bits(biased | TWO_TO_52) - (2.0**52 + 1023)
    s = (1 - m) / (m + 1)
    return fma(e, -LOG_2, s * polynomial(s * s, ATANH))


@inline
def direction(word: U) -> tuple[float, float]:
    """A point on the unit circle: an angle in one quarter turn, and two bits to pick the quarter.

    Times the root of twice an exponential, its coordinates are independent normals (Box-Muller).
    """
    angle = (uniform(word) - 0.5) * (math.pi / 2)
    x = from_bits(to_bits(polynomial(angle * angle, COSINE)) ^ (word << U(63)))
    y = angle * polynomial(angle * angle, SINE)
    swap = (word & U(2)) == U(0)
    return select(swap, y, x), select(swap, x, y)


@shared
def draw_normals(w: Floats, streams: int, into: int, pairs: int, lanes: int, turns: int) -> None:
    """Fill pairs of rows with normals. Column turn*lanes + lane is from that lane's stream.

    A stream's words come one after another, but their transforms fill whole vectors even when
    there is one lane.
    """
    # One flat loop: over two nested ones, LLVM's check for overlap fails and it runs scalar code.
    turn = pair = 0
    for _ in range(turns * pairs):
        at = into + 2 * pair * LANES + turn * lanes
        for lane in range(min(lanes, LANES)):
            first, second = next_word(w, streams + lane), next_word(w, streams + lane)
            w[at + lane], w[at + LANES + lane] = from_bits(first), from_bits(second)
        turn, pair = (turn, pair + 1) if pair + 1 < pairs else (turn + 1, 0)
    for row in range(into, into + 2 * pairs * LANES, 2 * LANES):
        # Two short loops, so that the constants of each fit in the registers.
        for column in range(min(turns * lanes, LANES)):
            w[row + column] = exponential(to_bits(w[row + column]))
        for column in range(min(turns * lanes, LANES)):
            radius = math.sqrt(2 * w[row + column])
            x, y = direction(to_bits(w[row + LANES + column]))
            w[row + column], w[row + LANES + column] = radius * x, radius * y
