"""Print host/scheme/limits.h, the linear stability limits of cfl. Needs numpy, and some minutes.

Von Neumann analysis of DG with the Lax-Friedrichs flux of speed 1, for advection at any velocity
of size 1 or less. A limit depends on the stepper, the degree, the top weight and
t = |1/dx - 1/dy| / (1/dx + 1/dy). With --check, it also tests the interpolation between entries.
"""

import sys
from functools import cache

import numpy as np
from numpy.typing import NDArray

Spectrum = NDArray[np.complex128]


def line_operator(degree: int, speed: float, wave: float) -> Spectrum:
    i, j = np.indices((degree + 1, degree + 1))
    shift = np.exp(1j * wave)
    flux = (speed + 1) / 2 + (speed - 1) / 2 * (-1.0) ** j * shift
    volume = 2 * speed * ((j < i) & ((i + j) % 2 == 1))
    return np.asarray((2 * i + 1) * (volume - flux * (1 - (-1.0) ** i / shift)))


@cache
def spectrum(degree: int, weight: float, t: float) -> Spectrum:
    size = degree + 1
    kept = [i * size + j for i in range(size) for j in range(size - i)]
    angles = np.linspace(0, np.pi / 2, 7)
    velocities = [(0.0, 0.0)] + [(s * np.cos(a), s * np.sin(a)) for s in (0.5, 1) for a in angles]
    matrices = []
    for vx, vy in velocities:
        xs = [np.kron(line_operator(degree, vx, w), np.eye(size)) for w in WAVES[12:]]
        ys = [np.kron(np.eye(size), line_operator(degree, vy, w)) for w in WAVES]
        matrices += [((1 + t) * x + (1 - t) * y)[np.ix_(kept, kept)] / 2 for x in xs for y in ys]
    rates = [weight if 0 < degree == sum(divmod(mode, size)) else 1 for mode in kept]
    values = np.linalg.eigvals(np.c_[rates] * np.array(matrices)).ravel()
    return np.asarray(np.unique(np.round(values[abs(values) > 0.5], 5)))


def growth(stepper: str, z: Spectrum) -> float:
    if stepper == "rk3":
        return float(abs(1 + z + z**2 / 2 + z**3 / 6).max())
    if stepper == "ssp43":
        return float(abs((2 + (1 + z / 2) ** 3) / 3 * (1 + z / 2)).max())
    if stepper == "ssp93":
        return float(abs((3 + 2 * (1 + z / 6) ** 5) / 5 * (1 + z / 6) ** 4).max())
    if stepper == "ssp104":
        five = (1 + z / 6) ** 5
        return float(abs((1 + 18 * five + 6 * five**2) / 25).max())
    companion = np.zeros((len(z), 4, 4), complex)
    companion[:, 0, 0] = 16 / 27 * (1 + 3 * z)
    companion[:, 0, 3] = 11 / 27 * (1 + 12 / 11 * z)
    companion[:, [1, 2, 3], [0, 1, 2]] = 1
    return float(abs(np.linalg.eigvals(companion)).max())


def limit(stepper: str, values: Spectrum) -> float:
    # Only the outermost eigenvalue in each direction can leave the stability region first.
    order = np.argsort(abs(values))
    outermost = dict(zip(np.round(np.angle(values[order]), 2), values[order], strict=True))
    hull = np.array(list(outermost.values()))
    low, high = 0.0, 8.0
    for _ in range(26):
        middle = (low + high) / 2
        low, high = (middle, high) if growth(stepper, middle * hull) < 1 + 1e-5 else (low, middle)
    return float(np.floor(low * 1e4) / 1e4)


def table(stepper: str, degree: int) -> NDArray[np.float64]:
    """[weight][t]"""
    weights = WEIGHTS if degree > 0 else np.ones_like(WEIGHTS)
    return np.array([[limit(stepper, spectrum(degree, w, t)) for t in SHAPES] for w in weights])


def worst_interpolation(stepper: str, degree: int) -> float:
    """The interpolated limit over the true one, at its largest in the middle of four entries."""
    rates = 1 / table(stepper, degree)
    ratios = (
        4
        / rates[a : a + 2, b : b + 2].sum()
        / limit(stepper, spectrum(degree, WEIGHTS[a : a + 2].mean(), SHAPES[b : b + 2].mean()))
        for a, b in np.ndindex(len(WEIGHTS) - 1, len(SHAPES) - 1)
    )
    return float(max(ratios))


WAVES = np.linspace(-np.pi, np.pi, 25)
WEIGHTS = np.linspace(1, 0, 6)
SHAPES = np.linspace(0, 1, 5)
STEPPERS = ("multistep", "rk3", "ssp43", "ssp93", "ssp104")
HEAD = f"""/* Linear stability limits of cfl, printed by tools/stability_limits.py.
 * Top weights run evenly from 1 to 0, and |t| from 0 to 1. */
#ifndef SYNGE_LIMITS_H
#define SYNGE_LIMITS_H

#include "layout.h"
#include "scheme/scheme.h"

enum {{ LIMIT_WEIGHTS = {len(WEIGHTS)}, LIMIT_SHAPES = {len(SHAPES)} }};

/* clang-format off */
static const double linear_limits[STEPPERS][MAX_DEGREE + 1][LIMIT_WEIGHTS][LIMIT_SHAPES] = {{"""

if __name__ == "__main__":
    print(HEAD)
    for name in STEPPERS:
        for k in range(4):
            rows = ["{" + ", ".join(f"{x:.4f}" for x in row) + "}" for row in table(name, k)]
            lines = (", ".join(rows[n : n + 2]) for n in range(0, len(rows), 2))
            print(f"  [STEPPER_{name.upper()}][{k}] = {{\n    " + ",\n    ".join(lines) + "},")
    print("};\n/* clang-format on */\n\n#endif", flush=True)
    if "--check" in sys.argv:
        worst = {(s, k): worst_interpolation(s, k) for s in STEPPERS for k in (1, 2, 3)}
        print(f"interpolated over true limits: {worst}", file=sys.stderr)
        sys.exit(max(worst.values()) > 1.02)  # the automatic step leaves 3%
