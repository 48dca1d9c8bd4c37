"""2D shock problems whose fronts do not follow the mesh, with references that no 2D code made."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import radial

from synge import Command
from synge.output import Array

State = tuple[float, float, float, float]  # rho, normal and tangential velocity, p


@dataclass(frozen=True)
class Stripes:
    """A tube across x + slope·y on a periodic mesh: exact until the waves of two stripes meet."""

    left: State
    right: State
    slope: int
    reach: float  # the end time, over the period along the normal
    boundary = "periodic"

    @property
    def end(self) -> float:
        return float(self.reach / np.hypot(1, self.slope))

    def case(self, cells: int) -> str:
        n = np.array([1, self.slope]) / np.hypot(1, self.slope)
        left, right = (
            (rho, v * n[0] - w * n[1], v * n[1] + w * n[0], p)
            for rho, v, w, p in (self.left, self.right)
        )
        lines = [
            f"{key} = s < 0.5 ? {a:.17g} : {b:.17g}"
            for key, a, b in zip(("rho", "vx", "vy", "p"), left, right, strict=True)
        ]
        return (
            f"[define]\nz = x + {self.slope}*y\ns = z - floor(z)\n"
            f"[mesh]\ncells = {cells} {cells // self.slope}\ny = 0 1/{self.slope}\n"
            f"[time]\nend = {self.end}\n[boundary]\nall = periodic\n"
            "[initial]\ntype = formula\n" + "\n".join(lines) + "\n"
        )

    def truth(self, synge: Command, _: Path, cells: int) -> Array:
        profile = stripes_profile(self, synge)
        # A cell's mean is the profile's under a box one cell wide, then under one `slope` wide.
        shifts = np.add.outer(*(np.linspace(0, w, 129)[1::2] for w in (1, self.slope))).ravel()
        places = (np.add.outer(np.arange(cells), shifts) / cells % 1 * len(profile)).astype(int)
        means = profile[places].mean(axis=1)
        j, i = np.indices((cells // self.slope, cells))
        return np.asarray(means[(i + self.slope * j) % cells])


@cache
def stripes_profile(problem: Stripes, synge: Command) -> Array:
    """ρ over one period, from the jump in its middle and the one at its ends."""
    points = 100000

    def tube(left: State, right: State) -> Array:
        states = [" ".join(map(str, state)) for state in (left, right)]
        changes = [f"initial.left={states[0]}", f"initial.right={states[1]}"]
        changes += [f"mesh.cells={points}", f"time.end={problem.reach}"]
        return np.array(synge("exact", "blast-mild", *changes)["rho"])

    middle = tube(problem.left, problem.right)
    ends = np.roll(tube(problem.right, problem.left), points // 2)
    start = np.repeat([problem.left[0], problem.right[0]], points // 2)
    if (~np.isclose(middle, start, rtol=1e-9) & ~np.isclose(ends, start, rtol=1e-9)).any():
        raise ValueError("the waves of two stripes have met")
    return np.asarray(middle + ends - start)


@dataclass(frozen=True)
class Cylinder:
    """Gas at rest in [−1, 1]², with another density and pressure inside a circle."""

    inside: tuple[float, float]
    outside: tuple[float, float]
    radius: float
    end: float
    radial_cells: int = 8000
    boundary = "outflow"

    def case(self, cells: int) -> str:
        rho, p = (
            f"r < {self.radius} ? {a} : {b}" for a, b in zip(self.inside, self.outside, strict=True)
        )
        return (
            f"[define]\nr = sqrt(x^2 + y^2)\n[mesh]\ncells = {cells} {cells}\nx = -1 1\ny = -1 1\n"
            f"[time]\nend = {self.end}\n[initial]\ntype = formula\nrho = {rho}\np = {p}\n"
        )

    def profile(self, store: Path) -> tuple[Array, Array]:
        """Radii and ρ. The solution takes a minute or two, and is kept in `store`."""
        edges = np.linspace(0, 1, self.radial_cells + 1)
        r = (edges[1:] + edges[:-1]) / 2
        numbers = (*self.inside, *self.outside, self.radius, self.end, self.radial_cells)
        path = store / f"cylinder-{'-'.join(map(str, numbers))}.npy"
        if not path.exists():
            rho, p = np.where(r < self.radius, np.c_[[*self.inside]], np.c_[[*self.outside]])
            np.save(path, radial.solve(edges, np.array([rho, 0 * r, p]), self.end))
        return r, np.load(path)

    def truth(self, _: Command, store: Path, cells: int) -> Array:
        samples = 12
        x = np.linspace(-1, 1, 2 * cells * samples + 1)[1::2]
        profile = self.profile(store)
        rows = [
            np.interp(np.hypot(x, y[:, None]), *profile).reshape(samples, cells, samples)
            for y in x.reshape(cells, samples)
        ]
        return np.array([row.mean(axis=(0, 2)) for row in rows])


# No constant of either scheme was fitted on these.
SHOCKS: dict[str, Stripes | Cylinder] = {
    "oblique-blast": Stripes((10, 0, 0, 40 / 3), (1, 0, 0, 1e-6), 2, 0.27),
    "oblique-shear": Stripes((1, 0, 0.5, 10), (1, 0, -0.5, 0.5), 2, 0.27),
    "cylinder": Cylinder((1, 10), (1, 0.1), 0.35, 0.65),
}
