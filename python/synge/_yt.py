"""A snapshot as a dataset of yt."""

from typing import Any

import numpy as np

from synge.output import Array, Snapshot, SyngeError

# yt's names for the directions, and the span of the one that Synge does not have.
AXES = {
    "cartesian": (("x", "y", "z"), (-0.5, 0.5)),
    "cylindrical": (("r", "z", "theta"), (0, 2 * np.pi)),
    "spherical": (("r", "theta", "phi"), (0, 2 * np.pi)),
}
Unit = float | tuple[float, str]


def _fields(snapshot: Snapshot) -> dict[str, tuple[Array, str]]:
    x, y, z = AXES[snapshot.geometry][0]
    fields = {
        "density": (snapshot.rho, "code_density"),
        "lab_density": (snapshot.rho * snapshot.lorentz, "code_density"),
        "pressure": (snapshot.p, "code_pressure"),
        f"velocity_{x}": (snapshot.vx, "code_velocity"),
        f"velocity_{y}": (snapshot.vy, "code_velocity"),
        f"velocity_{z}": (np.zeros_like(snapshot.vx), "code_velocity"),
        "lorentz_factor": (snapshot.lorentz, ""),
        "specific_entropy": (snapshot.entropy, ""),
    }
    for name, values in snapshot.tracers.items():
        fields[f"tracer_{name}" if name in fields else name] = (values, "")
    return fields


def dataset(snapshot: Snapshot, length_unit: Unit, density_unit: Unit) -> Any:
    try:
        import yt
    except ImportError as error:
        raise SyngeError("to_yt needs yt; run `pip install yt`") from error

    def quantity(unit: Unit, default: str) -> Any:
        return yt.YTQuantity(*(unit if isinstance(unit, tuple) else (unit, default))).to(default)

    length, density = quantity(length_unit, "cm"), quantity(density_unit, "g/cm**3")
    light = quantity((1, "c"), "cm/s")
    edges = [snapshot.x_edges, snapshot.y_edges, np.array(AXES[snapshot.geometry][1], float)]
    widths = [np.diff(along) for along in edges]
    even = all(np.allclose(along, along[0], rtol=1e-9, atol=0) for along in widths)
    fields = _fields(snapshot)
    data = {
        ("gas", name): (np.ascontiguousarray(np.atleast_2d(values).T[..., None]), unit)
        for name, (values, unit) in fields.items()
    }
    return yt.load_uniform_grid(
        data,
        [len(along) for along in widths],
        bbox=np.array([along[[0, -1]] for along in edges]),
        cell_widths=None if even else widths,
        geometry=snapshot.geometry,
        sim_time=snapshot.time,
        periodicity=(
            "west = periodic" in snapshot.case,
            "south = periodic" in snapshot.case,
            False,
        ),
        length_unit=length,
        mass_unit=density * length**3,
        time_unit=length / light,
        velocity_unit=light,
        unit_system="code",
    )
