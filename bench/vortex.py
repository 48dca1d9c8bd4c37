"""Time to an error of 1e-7 on the vortex with the defaults, back to back with another release."""

import statistics
import tempfile
from pathlib import Path

from race import ONE_CORE, Curve, seconds_to
from report import arguments, print_table, verdict

from synge import Command

ERROR = 1e-7


def curve(synge: Command, end: float, folder: str) -> dict[str, Curve]:
    """For the error of the means, and that at the Gauss points; on ever finer meshes."""
    curves: dict[str, Curve] = {"means": [], "Gauss points": []}
    cells = 24
    while not all(points and points[-1][2] < ERROR for points in curves.values()):
        case = ["vortex-ideal", folder, f"mesh.cells={cells} {cells}", *ONE_CORE]
        exact = synge.run(*case, f"define.drift=x + 0.7*{end}", "time.end=0")[0].rho
        run = synge.run(*case, f"time.end={end}")
        errors = float(abs(run[-1].rho - exact).mean()), run.summary["l1_error"]
        for points, error in zip(curves.values(), errors, strict=True):
            points.append((cells, run.summary["step_seconds"], error))
        cells = cells * 4 // 3
    return curves


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("other", type=Path, help="the other release's program")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for end in (0.25, 8):
            programs = (Command(options.synge), Command(options.other))
            rounds = [[curve(p, end, folder) for p in programs] for _ in range(options.rounds)]
            for where in rounds[0][0]:
                own, other = (
                    statistics.median(
                        seconds_to(pair[n][where], ERROR) or float("nan") for pair in rounds
                    )
                    for n in (0, 1)
                )
                rows.append([end, where, f"{own:.3g}", f"{other:.3g}", verdict(own <= other)])
    print_table(["t", "error in", "this release, s", "the other, s", "no slower"], rows)


if __name__ == "__main__":
    main()
