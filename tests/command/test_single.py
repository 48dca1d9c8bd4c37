"""scheme.precision = single. test_mpi.py and the unit tests have more."""

import re

import h5py
import numpy as np
import pytest
from harness import assert_same_fields, assert_same_run, state_of

from synge import load

SINGLE = "scheme.precision=single"
SCHEMES = {
    "dg": ["scheme.method=dg"],
    "fv": ["scheme.method=fv"],
    "li": ["scheme.entropy=li", "scheme.stepper=multistep"],
}
each_scheme = pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)
each_method = pytest.mark.parametrize("method", ["scheme.method=dg", "scheme.method=fv"])


def steps(synge):
    return f"time.max_steps={2 if synge.backend == 'standin' else 20}"


@each_method
@pytest.mark.parametrize(
    "case",
    [
        ["riemann2d-1", "mesh.cells=24 24", "time.end=0.4"],
        ["quadrants", "mesh.cells=32 32", "output.samples=1"],
        ["slab-jet", "mesh.cells=45 30", "time.end=15"],
        ["kelvin-helmholtz", "mesh.cells=16 32", "time.end=0.5"],
        ["blast-strong", "gas.eos=synge", "gas.gamma="],
    ],
    ids=lambda case: case[0],
)
def test_it_follows_double(fast_synge, case, method):
    double, single = fast_synge.run(*case, method, out="a"), fast_synge.run(*case, method, SINGLE)
    assert single.summary["precision"] == "single" and single[-1].rho.dtype == np.float64
    assert 0 < abs(single[-1].rho - double[-1].rho).mean() < 2e-3 * double[-1].rho.mean()


@each_method
def test_a_blast_from_rest_starts_as_in_double(fast_synge, method):
    """Before the flow can amplify round-off, a larger difference means another scheme."""
    case = ["blast-mild", "initial.right=1 0 0 1e-3", "time.max_steps=3", method]
    double, single = fast_synge.run(*case, out="a"), fast_synge.run(*case, SINGLE)
    np.testing.assert_allclose(single[-1].rho, double[-1].rho, rtol=1e-4)


@each_scheme
def test_totals_symmetry_and_threads_hold(synge, scheme):
    case = ["quadrants", "mesh.cells=35 35", "boundary.all=periodic", *scheme, SINGLE, steps(synge)]
    run = synge.run(*case, "scheme.audit=yes")
    for total in ("mass", "energy"):
        assert abs(run.history[total] / run.history[total][0] - 1).max() < 1e-6
    assert run.summary["audit"]["mean_entropy_margin"] > -1e-5
    means = synge.run(*case, "output.samples=1", "run.threads=3", out="means")
    np.testing.assert_array_equal(means[-1].rho, means[-1].rho.T)
    assert state_of(means.folder) == state_of(run.folder)


def in_units(unit):
    inflow = f"boundary.west=inflow 0.1*{unit!r} 0.99 0 0.01*{unit!r}"
    return [
        "slab-jet",
        "mesh.cells=18 12",
        f"initial.rho={unit!r}",
        f"initial.p=0.01*{unit!r}",
        inflow,
    ]


@each_scheme
def test_units_change_nothing(synge, scheme):
    def rho(unit):
        return synge.run(*in_units(unit), *scheme, SINGLE, "time.max_steps=5")[-1].rho / unit

    plain = rho(1.0)
    for unit in (2.0**-150, 2.0**101):
        np.testing.assert_array_equal(rho(unit), plain)
    for unit in (1e-24, 1e30):
        np.testing.assert_allclose(rho(unit), plain, rtol=2e-3)


def test_a_speck_that_the_sample_misses_still_sets_the_unit(synge):
    case = ["blast-mild", "mesh.cells=1000", "initial.type=formula", "initial.p=rho", steps(synge)]
    case += ["initial.rho=abs(x - 0.5035) < 0.0005 ? 1e18 : 1"]
    single, double = synge.run(*case, SINGLE), synge.run(*case, out="double")
    assert single.history["mass"][-1] == pytest.approx(double.history["mass"][-1], rel=1e-6)


@each_scheme
def test_resume_is_exact_and_may_turn_to_double(synge, scheme):
    case = [*in_units(1e-24), *scheme, SINGLE, "output.every="]
    whole = synge.run(*case, "time.max_steps=6", out="whole")
    synge.run(*case, "time.max_steps=4")
    synge("resume", "out", "time.max_steps=6")
    assert state_of(synge.folder / "out") == state_of(whole.folder)
    assert_same_fields(load(synge.folder / "out")[-1], whole[-1])
    synge("resume", "out", "time.max_steps=8", "scheme.precision=double")
    double = synge.run(*case[:-2], "time.max_steps=8", out="double")
    np.testing.assert_allclose(load(synge.folder / "out")[-1].rho, double[-1].rho, rtol=2e-3)
    assert "only from single to double" in synge("resume", "out", SINGLE, code=2).stderr


@pytest.mark.parametrize(
    "changes, cause",
    [
        (["initial.right=1 0 0 1e-6"], "initial.right=1 0 0 1e-6': the thermal energy is 1.5e-06"),
        (["initial.right=1 0.999999 0 1"], "the thermal energy"),
        (["initial.right=1e-9 0 0 1"], "times the rest mass"),
        (["initial.right=1e-21 0 0 1e-21"], "times the least mass density"),
        (["initial.right=1 0 0 1", "boundary.west=inflow 1 0 0 1e-7 + x"], "at x = 0, y = 0, the"),
    ],
)
def test_states_beyond_floats_are_refused_with_the_cure(synge, changes, cause):
    for command in ("check", "run"):
        error = synge(command, "blast-mild", *changes, SINGLE, code=2).stderr
        assert cause in error and "scheme.precision = double" in error
    synge("check", "blast-mild", *changes)


def test_check_looks_into_an_initial_file(synge):
    with h5py.File(synge.folder / "cold.h5", "w") as file:
        file["rho"], file["p"] = np.ones(400), np.linspace(1, 1e-7, 400)
    case = ["blast-mild", "initial.type=file", "initial.file=cold.h5"]
    assert "column 399: the thermal energy" in synge("check", *case, SINGLE, code=2).stderr


def test_a_run_that_meets_the_limit_goes_on_in_double(fast_synge):
    """The gas leaves a vacuum behind. test_geometry.py has finite volumes meet it."""
    case = ["blast-mild", "mesh.cells=40", "scheme.method=dg", "initial.velocity=four"]
    case += ["initial.left=1 100 0 1", "initial.right=1e12 100 0 1e12", "boundary.west=reflect"]
    case += ["output.dir=out", "output.picture=none", "run.checkpoint_every=10 steps"]
    error = fast_synge("run", *case, "time.end=0.5", SINGLE, code=1).stderr
    assert re.search(r"cell \(\d+, 0\) at x = .* left the range of single precision", error)
    advice = re.search("`synge (resume .*)`", error)[1].split()
    assert fast_synge.json(*advice)["status"] == "finished"


def test_snapshots_in_bands_are_whole(synge):
    case = ["vortex", "mesh.cells=90 61", "scheme.method=fv", "time.max_steps=1"]
    single, double = synge.run(*case, SINGLE), synge.run(*case, out="double")
    np.testing.assert_allclose(single[-1].entropy, double[-1].entropy, atol=1e-4)
    np.testing.assert_allclose(single[-1].rho, double[-1].rho, rtol=1e-4)
    assert single.summary["l1_error"] == pytest.approx(double.summary["l1_error"], abs=3e-6)
    assert_same_run(single, synge.run(*case, SINGLE, "run.threads=2", out="again"))


@each_method
def test_it_takes_at_most_55_percent_of_the_memory(synge, method):
    case = ["check", "mosaic", "mesh.cells=1024 1024", method]
    assert synge.json(*case, SINGLE)["memory_bytes"] <= 0.55 * synge.json(*case)["memory_bytes"]
