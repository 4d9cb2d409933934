"""Forward solves a second of the groundwater model, in a SciPy loop. Prints that rate, then the readings at z = sin(k)."""
import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np
from scipy.linalg import solveh_banded

CELLS, MODES = 20, 10
SIDE = CELLS + 1
nodes = np.linspace(0, 1, SIDE)
waves = np.pi * (np.arange(MODES) + 0.5)
amplitudes = np.hypot(*np.meshgrid(waves, waves)) ** -1.1
at_nodes, at_midpoints = (
    np.sqrt(2) * np.cos(np.outer(x, waves)) for x in (nodes, (nodes[1:] + nodes[:-1]) / 2)
)
widths = np.r_[0.5, np.ones(CELLS - 1), 0.5]
angles = np.pi * np.arange(32) / 16
hats = [
    np.maximum(0, 1 - CELLS * np.abs(np.r_[0.5 + 0.4 * f(angles), 0.5][:, None] - nodes))
    for f in (np.sin, np.cos)
]
sensors = np.einsum("kj,ki->kji", *hats).reshape(33, -1)


def readings(z):
    u = amplitudes * z.reshape(MODES, MODES)
    across = np.exp(at_nodes[1:-1] @ u @ at_midpoints.T)
    up = np.exp(at_midpoints @ u @ at_nodes.T) * widths
    band = np.zeros((SIDE + 1, CELLS - 1, SIDE))
    band[0] = up[:-1] + up[1:]
    band[0, :, :-1] += across
    band[0, :, 1:] += across
    band[1, :, :-1] = -across
    band[SIDE] = -up[1:]
    p = np.zeros((SIDE, SIDE))
    p[0], p[-1] = nodes, 1 - nodes
    p[1], p[-2] = up[0] * p[0], up[-1] * p[-1]
    inner = solveh_banded(band.reshape(SIDE + 1, -1), p[1:-1].ravel(), lower=True, check_finite=False)
    p[1:-1] = inner.reshape(-1, SIDE)
    return sensors @ p.ravel()


z = np.sin(np.arange(MODES**2))
began, solves = time.process_time(), 0
while time.process_time() - began < float(sys.argv[1]):
    for _ in range(50):
        readings(z)
    solves += 50
print(solves / (time.process_time() - began), *readings(z))
