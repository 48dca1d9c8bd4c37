"""Special-relativistic hydrodynamics: the Synge solver, and a reader of its output.

solver = synge.Solver("riemann2d-2", {"mesh.cells": (400, 400), "scheme.method": "fv"})
solver.advance(0.4)
now = solver.snapshot()  # or synge.load("out/riemann2d-2")[-1]
plt.pcolormesh(now.x_edges, now.y_edges, now.rho)
"""

from synge._library import start_mpi
from synge.command import Command
from synge.output import FIELDS, Run, Snapshot, SyngeError, load, read_snapshot
from synge.riemann import ExactSolution, exact
from synge.runs import resume, run
from synge.solver import Solver

__all__ = [
    "FIELDS",
    "Command",
    "ExactSolution",
    "Run",
    "Snapshot",
    "Solver",
    "SyngeError",
    "exact",
    "load",
    "read_snapshot",
    "resume",
    "run",
    "start_mpi",
]
