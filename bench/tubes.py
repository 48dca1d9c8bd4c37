"""What the defaults gain on shock tubes: the L1 error of ρ, and its total variation.

The filter of the defaults was fitted on tubes like the reference ones, and not on the random ones.
"""

import csv
import statistics
import tempfile
from pathlib import Path

import numpy as np
from report import arguments, print_table

from synge import Command

REFERENCE = Path(__file__).parent.parent / "tests/data/riemann-star-states.csv"
MULTISTEP = ["scheme.stepper=multistep"]
SCHEMES = {
    "New II, multistep, no filter": [*MULTISTEP, "scheme.entropy=new2", "scheme.damping=0"],
    "Global, multistep": [*MULTISTEP, "scheme.entropy=global"],
    "No bound": ["scheme.entropy=none"],
    "DG's defaults": ["scheme.method=dg"],
    "Finite volumes": ["scheme.method=fv"],
}


def tube(eos: str, left: str, right: str) -> list[str]:
    return [f"gas.eos={eos}", f"initial.left={left}", f"initial.right={right}"]


def reference_tubes() -> list[list[str]]:
    def state(row: dict[str, str], side: str) -> str:
        return " ".join(row[f"{name}_{side}"] for name in ("rho", "vx", "vy", "p"))

    with REFERENCE.open(encoding="utf-8") as file:
        return [tube(row["eos"], state(row, "l"), state(row, "r")) for row in csv.DictReader(file)]


def random_tubes(count: int) -> list[list[str]]:
    random = np.random.default_rng(2503)

    def state() -> str:
        rho, p = 10 ** random.uniform((-1, -2), (1, 2))
        vx, vy = random.uniform((-0.85, -0.4), (0.85, 0.4))
        return f"{rho} {vx} {vy} {p}"

    return [tube(("ideal", "rc", "ip", "tm")[n % 4], state(), state()) for n in range(count)]


def measure(synge: Command, folder: Path, changes: list[str]) -> tuple[float, float]:
    """The error, and the variation over the exact one."""
    run = synge.run("blast-mild", folder, "output.picture=none", "run.threads=1", *changes)
    exact = synge.exact(run[-1])["rho"]
    return run.summary["l1_error"], abs(np.diff(run[-1].rho)).sum() / abs(np.diff(exact)).sum()


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--cells", type=int, default=400)
    options = parser.parse_args()
    synge, mesh = Command(options.synge), f"mesh.cells={options.cells}"
    sets = (reference_tubes(), random_tubes(40))

    def row(name: str, folder: Path) -> list[str]:
        cells = [name]
        for tubes in sets:
            results = [measure(synge, folder, [*one, mesh, *SCHEMES[name]]) for one in tubes]
            errors, variations = zip(*results, strict=True)
            cells.append(f"{statistics.geometric_mean(errors):.2e}")
            cells.append(f"{statistics.median(variations):.3f}, {max(variations):.2f}")
        return cells

    header = ["scheme", "reference: error", "variation", "random: error", "variation"]
    with tempfile.TemporaryDirectory() as folder:
        print("Errors are geometric means; variations are the median and the worst.\n")
        print_table(header, (row(name, Path(folder)) for name in SCHEMES))


if __name__ == "__main__":
    main()
