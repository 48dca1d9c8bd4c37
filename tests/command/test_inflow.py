"""Inflow that varies in time."""

import numpy as np
import pytest
from harness import assert_same_fields, state_of

from synge import load

WAVE = """
[define]
wave = 1 + 0.2*sin(2*pi*(x - 0.9*t))
[mesh]
cells = 20
[time]
end = 1.25
[initial]
type = formula
rho = wave
vx = 0.9
p = 0.1
exact = yes
[boundary]
west = inflow wave, 0.9, 0, 0.1
east = inflow wave, 0.9, 0, 0.1
"""
each_method = pytest.mark.parametrize("method", ["scheme.method=dg", "scheme.method=fv"])


def test_a_wave_enters_at_the_order_of_dg(fast_synge):
    table = fast_synge.json("converge", fast_synge.case(WAVE), "--cells", "20,40,80")
    assert table["rows"][-1]["linf_order"] > 3.9 and table["rows"][-1]["l1_error"] < 3e-9


@pytest.mark.parametrize(
    "stepper, order", [("multistep", 3), ("rk3", 3), ("ssp43", 3), ("ssp93", 3), ("ssp104", 4)]
)
def test_each_stepper_keeps_its_order(fast_synge, stepper, order):
    """On one mesh, and with no limiter, against far shorter steps."""
    case = [fast_synge.case(WAVE), "mesh.cells=8", "scheme.degree=1", "scheme.entropy=none"]
    case += ["scheme.damping=0", f"scheme.stepper={stepper}"]
    dt = {"multistep": 0.005, "rk3": 0.0125}.get(stepper, 0.025)
    coarse, fine, best = (fast_synge.run(*case, f"time.dt={dt / n}")[-1].rho for n in (1, 2, 16))
    assert np.log2(abs(coarse - best).max() / abs(fine - best).max()) > order - 0.25


def test_finite_volumes_take_in_the_exact_mass_at_third_order(fast_synge):
    case = ["blast-mild", "mesh.cells=50", "initial.left=1 0.9 0 0.1", "initial.right=1 0.9 0 0.1"]
    case += ["boundary.west=inflow 1 + t^2, 0.9, 0, 0.1", "time.end=0.5"]
    mass = fast_synge.run(*case).history["mass"]
    assert mass[-1] - mass[0] == pytest.approx(0.9 / np.sqrt(0.19) * 0.5**3 / 3, rel=2e-3)


@each_method
def test_a_nozzle_opens_and_closes(fast_synge, method):
    case = ["slab-jet", "mesh.cells=60 40", "time.end=4", "output.every=1", method]
    mass = fast_synge.run(*case, "boundary.west_where=abs(y) < 3 && 1.5 < t < 2.5").history["mass"]
    gained = np.diff(mass)
    assert abs(gained[[0, 3]]).max() < 1e-9 and gained[1:3].min() > 0.1


@each_method
def test_the_bound_follows_the_inflow_and_snapshots_change_nothing(synge, method):
    case = [synge.case(WAVE), "mesh.cells=6 3", method, "scheme.audit=yes", "time.end=0.4"]
    case += ["boundary.west=inflow 1 + 10*t, 0.9, 0, 0.1", "scheme.relax=0"]
    plain = synge.run(*case, out="plain")
    bound = 1.5 * np.log(0.1 / 5) - np.log(5)
    assert plain.summary["entropy_bound"] == pytest.approx(bound, abs=0.25)
    assert bound <= plain.summary["entropy_bound"] + 1e-12 < plain.summary["min_entropy"] < -5
    assert plain.summary["audit"]["mean_entropy_margin"] > -1e-11
    synge.run(*case, "output.times=0.01 0.13", "time.max_steps=1")
    synge("resume", "out", "time.max_steps=auto")
    assert state_of(synge.folder / "out") == state_of(plain.folder)
    assert_same_fields(load(synge.folder / "out")[-1], plain[-1])


def test_quiet_gas_wakes_when_the_inflow_starts(fast_synge):
    case = ["blast-mild", "scheme.method=dg", "initial.left=1 0 0 1", "initial.right=1 0 0 1"]
    case += ["mesh.cells=64", "boundary.west=inflow 1, 0, 0, t < 0.2 ? 1 : 3"]
    assert fast_synge.run(*case)[-1].p.max() > 1.3


def test_a_state_that_turns_bad_is_reported_with_its_time(synge):
    case = [synge.case(WAVE), "mesh.cells=4", "output.picture=none"]
    for command in ("check", "run"):
        error = synge(command, *case, "boundary.west=inflow 1, t, 0, 1", code=2).stderr
        assert "at x = 0, y = 0, t = 1.00098, the speed must be below 1" in error
    # Only a stage meets this instant.
    case += [
        "scheme.stepper=rk3",
        "time.dt=0.01",
        "boundary.west=inflow 1, 0, 0, abs(t - 0.025) > 1e-9",
    ]
    synge("check", *case)
    assert "t = 0.025, the pressure must be positive" in synge("run", *case, code=2).stderr
