"""A 1D radial solver for references, which shares nothing with Synge or Athena++.

Second-order finite volumes in cylindrical symmetry: MC-limited primitives, HLL and Heun's method,
for the ideal gas.
"""

import numpy as np

from synge.output import Array

GAMMA = 5 / 3
RATIO = GAMMA / (GAMMA - 1)


def conserved(w: Array) -> Array:
    rho, u, p = w
    lorentz, inertia = np.sqrt(1 + u * u), rho + RATIO * p
    return np.array([rho * lorentz, inertia * lorentz * u, inertia * lorentz**2 - p])


def primitive(state: Array, p: Array) -> Array:
    """ρ, the four-velocity and p, by Newton's method from the pressure given."""
    mass, momentum, energy = state
    for _ in range(100):
        v = momentum / (energy + p)
        shrink = 1 - v * v
        inertia, rho = (energy + p) * shrink, mass * np.sqrt(shrink)
        step = ((inertia - rho) / RATIO - p) / (1 - v * v * GAMMA * p / inertia)
        p = np.maximum(p + GAMMA * step, 0.5 * p)
        if (abs(step) < 1e-9 * p).all():
            return np.array([rho, v / np.sqrt(shrink), p])
    raise ArithmeticError("the radial solver found no pressure")


def hll(left: Array, right: Array) -> Array:
    states, fluxes, speeds = [], [], [0 * left[0]]
    for w in (left, right):
        rho, u, p = w
        v, c = u / np.sqrt(1 + u * u), np.sqrt(GAMMA * p / (rho + RATIO * p))
        state = conserved(w)
        states.append(state)
        fluxes.append(np.array([state[0] * v, state[1] * v + p, state[1]]))
        speeds += [(v - c) / (1 - v * c), (v + c) / (1 + v * c)]
    low, high = np.min(speeds, axis=0), np.max(speeds, axis=0)
    jump = low * high * (states[1] - states[0])
    return np.asarray((high * fluxes[0] - low * fluxes[1] + jump) / (high - low))


def rate(w: Array, edges: Array) -> Array:
    padded = np.hstack([w[:, 1::-1] * np.array([[1], [-1], [1]]), w, w[:, -1:], w[:, -1:]])
    a, b = np.diff(padded)[:, :-1], np.diff(padded)[:, 1:]
    half = (a * b > 0) * np.sign(a) * np.minimum(abs(a + b) / 4, np.minimum(abs(a), abs(b)))
    inner = padded[:, 1:-1]
    change = -np.diff(edges * hll((inner + half)[:, :-1], (inner - half)[:, 1:]))
    change[1] += w[2] * np.diff(edges)
    return np.asarray(change / np.diff(edges**2 / 2))


def solve(edges: Array, start: Array, end: float) -> Array:
    """ρ at the end, from the primitives of the cells between the edges, which start on the axis."""
    steps = int(end / (0.6 * edges[1])) + 1
    dt, w, state = end / steps, start, conserved(start)
    for _ in range(steps):
        trial = state + dt * rate(w, edges)
        w = primitive(trial, w[2])
        state = (state + trial + dt * rate(w, edges)) / 2
        w = primitive(state, w[2])
    return np.asarray(w[0])
