"""Sparse Gaussian elimination on a Markov chain, without subtraction.

Removing state k reroutes each path i -> k -> j as a direct rate from i to j. The pivot is the sum
of the rates that still lead out of k (Grassmann, Taksar and Heyman, 1985), so every operation
adds, multiplies or divides positive numbers, and no digit is lost however rare the exit is.

The chain comes as a list of links (low, high), with the rates up and down. Each state j ends with
the later states that it is linked to in ``later[start[j]:start[j + 1]]``. Beside them, ``out``
holds the rates from j, and ``into`` the rates to j divided by j's pivot.
"""

from malaria.solvers.kernels.primitives import Floats, Integers

COUNT, LIST, ELIMINATE, SOLVE, SOLVE_TRANSPOSED = range(5)


def run(
    stage: int,
    first: int,
    last: int,
    below_start: Integers,
    below: Integers,
    above_start: Integers,
    above: Integers,
    up: Floats,
    down: Floats,
    parent: Integers,
    seen: Integers,
    cursor: Integers,
    start: Integers,
    later: Integers,
    out: Floats,
    into: Floats,
    leak: Floats,
    pivot: Floats,
    x: Floats,
) -> int:
    if stage >= SOLVE:
        forward, backward = (into, out) if stage == SOLVE else (out, into)
        for j in range(last):
            value = x[j] if stage == SOLVE else x[j] / pivot[j]
            x[j] = value
            for p in range(start[j], start[j + 1]):
                x[later[p]] += forward[p] * value
        for j in range(last - 1, -1, -1):
            value = x[j]
            for p in range(start[j], start[j + 1]):
                value += backward[p] * x[later[p]]
            x[j] = value / pivot[j] if stage == SOLVE else value
        return 0

    count = 0
    for k in range(first, last):
        if stage == ELIMINATE:  # x gathers the rates from k (even places) and to k (odd places)
            for p in range(above_start[k], above_start[k + 1]):
                x[2 * above[p]] += up[p]
                x[2 * above[p] + 1] += down[p]
        # The removed states that touch k lie on the elimination tree above its earlier neighbours.
        seen[k] = k
        for link in range(below_start[k], below_start[k + 1]):
            j = below[link]
            while seen[j] != k:
                seen[j] = k
                p = cursor[j]
                cursor[j] = p + 1
                count += 1
                if stage == COUNT and parent[j] < 0:
                    parent[j] = k
                elif stage == LIST:
                    later[p] = k
                elif stage == ELIMINATE and into[p] + out[p] > 0:
                    k_to_j, j_to_k = into[p], out[p]
                    leak[k] += k_to_j * leak[j]
                    for q in range(p + 1, start[j + 1]):
                        place, onward, back = 2 * later[q], out[q], into[q]
                        from_k, to_k = x[place] + k_to_j * onward, x[place + 1] + j_to_k * back
                        x[place], x[place + 1] = from_k, to_k
                j = parent[j]
        if stage == ELIMINATE:
            total = leak[k]
            for p in range(start[k], start[k + 1]):
                total += x[2 * later[p]]
            pivot[k] = total
            for p in range(start[k], start[k + 1]):
                place = 2 * later[p]
                out[p], into[p] = x[place], x[place + 1] / total
                x[place] = x[place + 1] = 0.0
    return count
