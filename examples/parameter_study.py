"""How fast does a blast's shock run? Solves tubes of rising pressure, and plots them over the
exact speeds, as shock-speed.png."""

import numpy as np
from matplotlib.figure import Figure

import synge

AMBIENT = (1, 0, 0, 0.01)


def shock_speed(pressure: float) -> float:
    settings = {"mesh.cells": 800, "time.end": 0.4, "scheme.method": "fv"}
    solver = synge.Solver(
        settings=settings, initial=lambda x, y: (1, 0, 0, np.where(x < 0.5, pressure, 0.01))
    )
    solver.advance()
    now = solver.snapshot()
    return float(now.x[now.vx > now.vx.max() / 2].max() - 0.5) / now.time


pressures = np.logspace(-1, 3, 9)
found = [shock_speed(p) for p in pressures]
exact = [synge.exact(left=(1, 0, 0, p), right=AMBIENT).head[1] for p in pressures]

figure = Figure(layout="constrained")
axes = figure.subplots()
axes.semilogx(pressures, exact, "k", label="exact")
axes.semilogx(pressures, found, "o", label="Synge")
axes.set(xlabel="pressure of the blast", ylabel="speed of the shock")
axes.legend()
figure.savefig("shock-speed.png")
print("largest difference:", np.abs(np.subtract(found, exact)).max())
