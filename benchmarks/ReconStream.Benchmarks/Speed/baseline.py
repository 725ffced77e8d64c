"""Linear reconciliation with variances by SciPy's sparse LU, as a baseline.

Reads rows of from-unit, to-unit (-1 for the outside), reading and sigma. Prints the best of three times in milliseconds, then each
stream's value and sigma.
"""

import sys
import time

import numpy as np
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import splu

BLOCK = 256


def reconcile(balances, readings, variances):
    factor = splu((balances @ diags(variances) @ balances.T).tocsc())
    values = readings - variances * (balances.T @ factor.solve(balances @ readings))
    blocks = (balances[:, k : k + BLOCK] for k in range(0, len(readings), BLOCK))
    leverage = np.concatenate([np.asarray(block.multiply(factor.solve(block.toarray())).sum(axis=0)).ravel() for block in blocks])
    return values, np.sqrt(variances - variances**2 * leverage)


def main():
    source, target, readings, sigmas = np.loadtxt(sys.argv[1], unpack=True)
    units, streams = np.concatenate([source, target]).astype(int), np.tile(np.arange(len(readings)), 2)
    signs, inside = np.repeat([-1.0, 1.0], len(readings)), units >= 0
    balances = coo_matrix((signs[inside], (units[inside], streams[inside]))).tocsc()
    times = []
    for _ in range(3):
        start = time.perf_counter()
        answer = reconcile(balances, readings, sigmas**2)
        times.append(1000 * (time.perf_counter() - start))
    print(min(times))
    np.savetxt(sys.stdout, np.column_stack(answer))


main()
