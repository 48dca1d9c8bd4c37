"""What the defaults promise at contacts and shocks."""

import numpy as np
import pytest
from harness import TUBES, excess_variation, tube


def states(left, right):
    return ["blast-mild", "scheme.method=dg", f"initial.left={left}", f"initial.right={right}"]


@pytest.mark.parametrize("ratio", [1e-12, 1e-4, 0.01, 100])
@pytest.mark.parametrize(
    "changes",
    [[], ["initial.at=0.503"], ["scheme.entropy=new2", "scheme.cfl=auto"], ["mesh.cells=40 3"]],
)
def test_a_contact_at_rest_stays_at_rest(synge, ratio, changes):
    changes = changes + ["mesh.cells=40"] * (changes != ["mesh.cells=40 3"])
    end = 0.01 if synge.backend == "standin" else 0.1
    last = synge.run(*states(f"{ratio} 0 0 1", "1 0 0 1"), *changes, f"time.end={end}")[-1]
    assert abs(last.p - 1).max() < 1e-12 and abs(last.vx).max() < 1e-12


@pytest.mark.parametrize("ratio", [1e4, 1e6, 1e10])
def test_a_dense_contact_keeps_the_pressure_that_its_energy_can_hold(fast_synge, ratio):
    run = fast_synge.run(*states(f"{ratio} 0 0 1", "1 0 0 1"), "mesh.cells=100", "time.end=0.1")
    assert abs(run[0].p - 1).max() < 2e-16 * ratio
    assert abs(run[-1].p - run[0].p).max() < 1e-12 and abs(run[-1].vx).max() < 1e-12


PLANAR = {
    "mild blast": ("10 0 13.33", "1 0 1e-6", 0.5, ["time.end=0.4"]),
    "strong blast": ("1 0 1000", "1 0 0.01", 0.5, ["time.end=0.4"]),
    "wall": ("1 0.9 0.01", "1 0.9 0.01", 0.5, ["time.end=1.5", "boundary.east=reflect"]),
    "fast wall": ("1 0.99999 0.01", "1 0.99999 0.01", 0.5,
                  ["time.end=1.5", "gas.gamma=4/3", "boundary.east=reflect"]),
    "Riemann problem I": ("0.00414329639576 0.9946418833556542 0.05", "0.1 0 20", 0.8,
                          ["time.end=0.8"]),
}  # fmt: skip


@pytest.mark.parametrize("name", PLANAR)
@pytest.mark.parametrize(
    "method, sides", [("dg", "periodic"), ("dg", "outflow"), ("fv", "periodic")]
)
def test_a_ripple_along_a_planar_shock_does_not_grow(fast_synge, name, method, sides):
    left, right, at, changes = PLANAR[name]
    rho, vx, p = (f"x < {at} ? {a} : {b}" for a, b in zip(left.split(), right.split(), strict=True))
    case = fast_synge.case(
        f"[mesh]\ncells = 100 8\ny = 0 0.08\n[boundary]\nsouth = {sides}\nnorth = {sides}\n"
        f"[initial]\ntype = formula\nvx = {vx}\np = {p}\n"
        f"rho = ({rho})*(1 + 1e-10*(sin(25*pi*y) + cos(100*pi*y + 1)))\n"
    )
    rho = fast_synge.run(case, *changes, f"scheme.method={method}")[-1].rho
    assert 0 < (np.ptp(rho, axis=0) / rho.mean(axis=0)).max() < 1e-4


@pytest.mark.parametrize("method", ["dg", "fv"])
def test_the_shocks_of_riemann_problem_1_stay_planar_far_from_its_centre(fast_synge, method):
    defaults = [f"scheme.{key}=" for key in ("entropy", "relax", "damping", "positivity")]
    case = ["riemann2d-1", "mesh.cells=100 100", "scheme.stepper=", "scheme.cfl=", *defaults]
    rows = fast_synge.run(*case, "time.end=0.4", f"scheme.method={method}")[-1].rho[-12:]
    assert (np.ptp(rows, axis=0) / rows.mean(axis=0)).max() < 1e-4


@pytest.mark.parametrize("cells", [100, 400, 1600])
@pytest.mark.parametrize(
    "case",
    [states("10 0 0 13.33", "1 0 0 1"), tube("paper-2"), tube("blast-mild"), tube("two-fans")],
)
def test_the_bound_adds_little_error(fast_synge, case, cells):
    bounded, free = (
        fast_synge.run(*case, f"mesh.cells={cells}", f"scheme.entropy={bound}").summary["l1_error"]
        for bound in ("", "none")
    )
    assert bounded < 1.2 * free


@pytest.mark.parametrize("name", TUBES)
def test_shocks_barely_ring(fast_synge, name):
    run = fast_synge.run(*tube(name), "mesh.cells=800")
    assert excess_variation(fast_synge, name, run) < (1.25 if name == "collision" else 1.1)


@pytest.mark.parametrize("name", TUBES)
def test_finite_volumes_barely_ring(fast_synge, name):
    run = fast_synge.run(*tube(name, "fv"), "mesh.cells=800")
    assert excess_variation(fast_synge, name, run) < (1.5 if name == "collision" else 1.15)


@pytest.mark.parametrize("name", TUBES)
def test_the_filter_of_the_bounds_at_nodes_barely_rings(fast_synge, name):
    run = fast_synge.run(*tube(name), "scheme.entropy=global", "scheme.stepper=multistep")
    assert excess_variation(fast_synge, name, run) < (1.2 if name == "collision" else 1.05)


@pytest.mark.parametrize("sensor", ["fronts", "faces"])
def test_the_filter_spares_slip_lines(fast_synge, sensor):
    """Mixing heats the layer, so its pressure jumps as at a shock; damping that would widen it."""
    case = [*states("0.5 0 0 1", "0.1 0 0.7 1"), "mesh.cells=100", f"scheme.filter={sensor}"]
    filtered, plain = (
        fast_synge.run(*case, f"scheme.damping={damping}").summary["l1_error"] for damping in (1, 0)
    )
    assert filtered < 1.6 * plain
