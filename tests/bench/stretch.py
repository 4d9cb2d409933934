"""Prints the walker updates a second of vectorised emcee: stretch.py WALKERS DIM SECONDS."""

import sys
import time

import emcee
import numpy as np

walkers, dim, seconds = int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3])
sampler = emcee.EnsembleSampler(walkers, dim, lambda x: -0.5 * np.einsum("ij,ij->i", x, x), vectorize=True)
steps = sampler.sample(np.random.randn(walkers, dim), iterations=None, store=False)
next(steps)
began = time.perf_counter()
for count, _ in enumerate(steps, 1):
    elapsed = time.perf_counter() - began
    if elapsed > seconds:
        break
print(count * walkers / elapsed)
