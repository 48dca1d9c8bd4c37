"""Error against time for Synge and Athena++, each on one core and from the same cell means."""

import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import athena_driver as athena
import numpy as np

from synge import Command, Run
from synge.output import Array

Curve = list[tuple[int, float, float]]  # cells, seconds, error

ONE_CORE = ["run.backend=cpu", "run.threads=1", "output.picture=none", "output.every="]
SCHEME_KEYS = ("degree", "entropy", "relax", "stepper", "cfl", "damping", "positivity")
DEFAULTS = [f"scheme.{key}=" for key in SCHEME_KEYS]


@dataclass(frozen=True)
class Problem:
    """`case` gives, for a number of cells along x, the case and its overrides."""

    case: Callable[[int], Sequence[str]]
    truth: Callable[[int], Array]
    cells: Mapping[str, Sequence[int]]  # for each of Synge's methods, and for "peer"
    targets: dict[str, float] = field(default_factory=dict)
    boundary: str = "outflow"
    error: float | None = None  # to compare at; None: the least that both codes reached


@dataclass(frozen=True)
class Race:
    synge: Command
    binaries: list[Path]
    folder: Path

    def solve(self, case: Sequence[str], *changes: str) -> Run:
        return self.synge.run(case[0], self.folder / "synge", *case[1:], *ONE_CORE, *changes)

    def one_round(self, problem: Problem, methods: dict[str, list[str]]) -> dict[str, Curve]:
        curves: dict[str, Curve] = {}
        for cells in sorted({n for name in (*methods, "peer") for n in problem.cells[name]}):
            exact, case = problem.truth(cells), problem.case(cells)
            results = {}
            for name in (name for name in methods if cells in problem.cells[name]):
                run = self.solve(case, *methods[name])
                results[name] = run.summary["step_seconds"], run[-1].rho
            if cells in problem.cells["peer"]:
                end = float(self.synge("check", *case)["case"].split("\nend = ")[1].split()[0])
                start = self.solve(case, "time.end=0")[0]
                for scheme in athena.SCHEMES:
                    binary = self.binaries[-1 if scheme == "PLM" else 0]
                    peer = athena.run(binary, self.folder, start, scheme, end, problem.boundary)
                    results[scheme] = peer.seconds, peer.rho
            for name, (seconds, rho) in results.items():
                curves.setdefault(name, []).append((cells, seconds, float(abs(rho - exact).mean())))
        return curves

    def curves(
        self, problem: Problem, methods: dict[str, list[str]], rounds: int
    ) -> dict[str, Curve]:
        """Each time is the median of the rounds, in which the two codes take turns."""
        results = [self.one_round(problem, methods) for _ in range(rounds)]
        return {
            name: [
                (cells, statistics.median(result[name][n][1] for result in results), error)
                for n, (cells, _, error) in enumerate(curve)
            ]
            for name, curve in results[0].items()
        }


def seconds_to(curve: Curve, error: float) -> float | None:
    """By a power law between the two runs around that error. None if no two lie around it."""
    for (_, t0, e0), (_, t1, e1) in zip(curve, curve[1:], strict=False):
        if e1 <= error <= e0:
            return float(t0 * (t1 / t0) ** (np.log(error / e0) / np.log(e1 / e0)))
    return None


def standing(
    curves: dict[str, Curve], method: str, error: float | None
) -> tuple[float, float, float, str]:
    """The error, Synge's seconds, and the seconds and name of Athena++'s fastest scheme.

    The error is one that Synge and each of Athena++'s schemes reached, unless that scheme's slowest
    run already took longer than another needs.
    """
    peers = {name: curves[name] for name in athena.SCHEMES}
    candidates = [error] if error else sorted(c[-1][2] for c in (curves[method], *peers.values()))
    for level in candidates:
        times = {name: seconds_to(curve, level) for name, curve in peers.items()}
        reached = {name: seconds for name, seconds in times.items() if seconds}
        own = seconds_to(curves[method], level)
        if own and reached:
            best = min(reached, key=reached.__getitem__)
            if all(
                name in reached or peers[name][-1][1] >= reached[best] or error for name in peers
            ):
                return level, own, reached[best], best
    raise ValueError(f"these meshes give {method} and Athena++ no error in common: {curves}")
