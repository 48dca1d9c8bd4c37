"""Single against double precision on the CPU: speed, memory, error, drift, and the worth of E − D.

Each speed is the median of rounds in which the two alternate.
"""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from problems import SHOCKS, Stripes
from report import arguments, print_table, verdict
from speed import cost, ratio

from synge import Command, Run, SyngeError

SINGLE = "scheme.precision=single"
METHODS = {"dg": 64, "fv": 128}  # with the cells along x for the errors
# The cold side of this one has q/E = 1.5e-6, so it is warmed to within the range.
WARMER = {"oblique-blast": (1, 0, 0, 1e-5)}


def speed_and_memory(synge: Command, rounds: int) -> Iterator[list[str]]:
    for method, steps in (("dg", 3), ("fv", 25)):
        scheme = f"scheme.method={method}"
        sides = [cost(synge, 256, steps, scheme, *more, case="mosaic") for more in ([], [SINGLE])]
        speed, spread = ratio(sides[0], sides[1], rounds)
        double, single = (
            synge("check", "mosaic", "mesh.cells=1024 1024", scheme, *more)["memory_bytes"]
            for more in ([], [SINGLE])
        )
        met = verdict(speed >= 1.7 and single <= 0.55 * double)
        yield [method, f"{speed:.2f}", spread, f"{single / double:.1%}", met]


def drift(run: Run, total: str) -> str:
    return f"{abs(run.history[total] / run.history[total][0] - 1).max():.1e}"


def errors(synge: Command, folder: Path, store: Path) -> Iterator[list[str]]:
    for name, problem in SHOCKS.items():
        if name in WARMER and isinstance(problem, Stripes):
            problem = replace(problem, right=WARMER[name])
        for method, cells in METHODS.items():
            (folder / "case.ini").write_text(problem.case(cells))
            changes = [f"scheme.method={method}", "output.picture=none", "output.history_every=10"]
            double = synge.run(folder / "case.ini", folder / "double", *changes)
            single = synge.run(folder / "case.ini", folder / "single", *changes, SINGLE)
            truth = problem.truth(synge, store, cells)
            wide, narrow = (float(abs(run[-1].rho - truth).mean()) for run in (double, single))
            met = verdict(abs(narrow / wide - 1) <= 0.02)
            drifts = [drift(single, total) for total in ("mass", "energy")]
            yield [name, method, f"{wide:.3e}", f"{narrow / wide - 1:+.2%}", met, *drifts]


def beyond_floats(synge: Command, case: str) -> bool:
    try:
        synge("check", case, SINGLE)
    except SyngeError as error:
        if "single precision cannot hold" not in str(error):
            raise
        return True
    return False


def worth_of_tau(synge: Command, folder: Path) -> Iterator[list[str]]:
    """Floats resolve q against the energy that they store, so E − D might admit what E refuses."""
    cases = [case["name"] for case in synge("cases")["cases"]]
    refused = [case for case in cases if beyond_floats(synge, case)]
    for case in refused:
        first = synge.run(case, folder / "tau", "time.max_steps=0", "output.picture=none")[0]
        rho, p, lorentz = first.rho, first.p, first.lorentz
        named = re.search(r"^gamma = (.*)", first.case, re.MULTILINE)
        gamma = float(named[1]) if named else 5 / 3  # that of every other gas, when cold
        inertia = (rho + gamma / (gamma - 1) * p) * lorentz**2
        mass, energy = rho * lorentz, inertia - p
        heat = energy - np.hypot(mass, inertia * np.hypot(first.vx, first.vy))
        yield [case, *(f"{np.min(heat / stored):.0e}" for stored in (energy, energy - mass))]
    yield [f"the other {len(cases) - len(refused)}", "1e-05 or more", ""]


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--store", type=Path, default=Path("out"), help="for the references")
    options = parser.parse_args()
    options.store.mkdir(exist_ok=True)
    synge = Command(options.synge)
    header = ["", "speed (1.7)", "range; per cell-step", "memory (55%)", ""]
    print_table(header, speed_and_memory(synge, options.rounds))
    with tempfile.TemporaryDirectory() as folder:
        header = ["", "", "error in double", "single (2%)", "", "drift of mass", "of energy"]
        print_table(header, errors(synge, Path(folder), options.store))
        print_table(["", "least q/E", "least q/(E − D)"], worth_of_tau(synge, Path(folder)))


if __name__ == "__main__":
    main()
