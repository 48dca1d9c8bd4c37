"""Python against the command: stepping, set-up from NumPy, and what a picture costs.

Each ratio is the median of rounds in which its two sides alternate, on one core.
"""

import os
import tempfile
from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
from report import arguments, print_table, verdict
from speed import Measure, cost, ratio

from synge import Command, Solver
from synge.output import Array

ALONE = {"run.backend": "cpu", "run.threads": 1, "run.skip_quiet": False}
FORMULAS = {
    "type": "formula",
    "rho": "2 + sin(9*x)*cos(7*y)",
    "vx": "0.3*y",
    "p": "x*x + y*y < 0.3 ? 9 : 1",
}
SIZE = 1024


def function(x: Array, y: Array) -> list[Any]:
    return [2 + np.sin(9 * x) * np.cos(7 * y), 0.3 * y, 0, np.where(x * x + y * y < 0.3, 9, 1)]


def stepping(method: str, cells: int, steps: int) -> Measure:
    def measure() -> float:
        settings = {"mesh.cells": (cells, cells), "scheme.method": method}
        with Solver("mosaic", ALONE | settings, progress=False) as solver:
            start = perf_counter()
            solver.step(steps)
            return (perf_counter() - start) / (steps * cells**2)

    return measure


def set_up(method: str, from_numpy: bool) -> Measure:
    def measure() -> float:
        settings = ALONE | {"mesh.cells": (SIZE, SIZE), "time.end": 1, "scheme.method": method}
        settings |= {} if from_numpy else {"initial": FORMULAS}
        start = perf_counter()
        with Solver(None, settings, initial=function if from_numpy else None, progress=False):
            return (perf_counter() - start) / SIZE**2

    return measure


def picture(synge: Command, style: str, *changes: str) -> Measure:
    """The snapshot's own writing is counted too."""

    def measure() -> float:
        with tempfile.TemporaryDirectory() as folder:
            words = [
                f"mesh.cells={SIZE} {SIZE}",
                "time.end=0",
                f"output.picture={style}",
                "run.threads=1",
            ]
            summary = synge("run", "mosaic", f"output.dir={folder}", *words, *changes)
        return float(summary["seconds"]["output"]) / SIZE**2

    return measure


def rows(synge: Command, rounds: int, only: str) -> Iterator[list[str]]:
    targets = []
    for method, steps in (("dg", 6), ("fv", 25)):
        command = cost(synge, 128, steps, f"scheme.method={method}", case="mosaic")
        targets.append(
            (
                f"stepping, {method}: Python / command",
                stepping(method, 128, steps),
                command,
                1.03,
                7,
            )
        )
    for method in ("dg", "fv"):
        targets.append(
            (
                f"set-up, {method}: NumPy / formulas",
                set_up(method, True),
                set_up(method, False),
                1,
                1,
            )
        )
    cheapest = ["scheme.method=fv", "scheme.precision=single"]
    step = cost(synge, SIZE, 1, *cheapest, case="mosaic")
    targets.append(
        ("picture and snapshot / cheapest step", picture(synge, "contours", *cheapest), step, 10, 1)
    )
    for name, top, bottom, most, repeats in (row for row in targets if only in row[0]):
        value, spread = ratio(top, bottom, rounds * repeats)
        yield [name, f"{value:.2f}", spread, f"<= {most}", verdict(value <= most)]


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="the ratios whose name has this")
    options = parser.parse_args()
    os.environ["SYNGE"] = str(options.synge)
    header = ["time", "ratio", "range; per cell", "target", ""]
    print_table(header, rows(Command(), options.rounds, options.only))


if __name__ == "__main__":
    main()
