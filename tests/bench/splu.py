"""CPU seconds for SciPy's sparse direct solver on a system in compressed rows, read as JSON."""
import json
import sys
import time

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import spsolve

system = json.load(sys.stdin)
nodes = np.sort(system["nodes"])
matrix = csr_matrix((system["values"], system["index"], system["starts"]))[nodes][:, nodes].tocsc()
load = np.array(system["load"])[nodes]


def seconds(ordering):
    start = time.process_time()
    spsolve(matrix, load, permc_spec=ordering)
    return time.process_time() - start


# SciPy's default ordering is not its best for a symmetric matrix, so it gets the better of two.
best = min(np.median([seconds(ordering) for _ in range(system["repeats"])]) for ordering in ["COLAMD", "MMD_AT_PLUS_A"])
print(best, spsolve(matrix, load).max())
