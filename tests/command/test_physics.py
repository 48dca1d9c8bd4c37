"""Conservation, bounds, symmetry and independence, on small grids."""

import numpy as np
import pytest
from harness import assert_same_fields, assert_same_run

BOUNDS = ["none", "means", "global", "li", "cjk", "new1", "new2"]
GASES = ["ideal", "rc", "ip", "tm", "synge"]


def steps(synge, stepper="ssp104"):
    stages = 12 if synge.backend == "standin" else 300
    return f"time.max_steps={-(-stages // {'ssp104': 10, 'ssp93': 9, 'ssp43': 4}.get(stepper, 1))}"


def formulas(synge, cells, rho, vx="0", vy="0", p="1"):
    mesh = f"cells = {cells}\nx = -1 1\n" + ("y = -1 1\n" if " " in cells else "")
    initial = f"type = formula\nrho = {rho}\nvx = {vx}\nvy = {vy}\np = {p}\n"
    return synge.case(f"[mesh]\n{mesh}[time]\nend = 5\n[initial]\n{initial}")


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize(
    "stepper, relax",
    [("multistep", 0), ("rk3", "auto"), ("ssp43", 0), ("ssp93", 0), ("ssp104", 0)],
)
def test_shocks_conserve_and_keep_the_bound(synge, bound, stepper, relax):
    run = synge.run(
        "riemann2d-1", "mesh.cells=21 14", "boundary.all=periodic", "output.history_every=1",
        f"scheme.entropy={bound}", f"scheme.stepper={stepper}", f"scheme.relax={relax}",
        "scheme.audit=yes", steps(synge, stepper), *(["scheme.cfl=auto"] * ("ssp" in stepper)),
    )  # fmt: skip
    history, summary = run.history, run.summary
    for total in ("mass", "momentum_x", "momentum_y", "energy"):
        assert abs(history[total] / history[total][0] - 1).max() < 1e-12
    assert history["limited"].max() > 0
    # S of the south-west quadrant.
    assert summary["entropy_bound"] == pytest.approx(1.5 * np.log(5) - np.log(0.01), abs=1e-14)
    dip = summary["entropy_bound"] - summary["relax"] - history["min_entropy"].min()
    assert dip > 1e-4 if bound == "none" else dip < 1e-12
    assert summary["audit"]["density_margin"] > 0 and summary["audit"]["energy_margin"] > 0
    assert bound in ("none", "means") or summary["audit"]["node_entropy_margin"] > -1e-10


@pytest.mark.parametrize("n", range(20))
def test_uniform_flow_stays_uniform_to_the_bit(synge, n):
    case = formulas(synge, "11 6" if n % 3 else "37", "0.7", "0.6", "-0.5", "2.3")
    side = ["periodic", "outflow", "inflow 0.7 0.6 -0.5 2.3"][n // 2 % 3]
    changes = [f"scheme.degree={n % 4}", f"gas.eos={GASES[n % 5]}", f"boundary.all={side}"]
    run = synge.run(
        case, *changes, f"scheme.entropy={BOUNDS[n % 7]}", "scheme.relax=0", steps(synge)
    )
    for name, value in {"rho": 0.7, "vx": 0.6, "vy": -0.5, "p": 2.3}.items():
        assert (run[-1].field(name) == run[0].field(name).flat[0]).all()
        assert run[-1].field(name).flat[0] == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("case", ["riemann2d-1", "riemann2d-2"])
@pytest.mark.parametrize("bound, degree", [(b, 3) for b in BOUNDS] + [("new2", 2), ("new1", 1)])
def test_riemann_problems_stay_symmetric_under_transposition(synge, case, bound, degree):
    changes = [f"scheme.entropy={bound}", f"scheme.degree={degree}", "scheme.cfl=auto"]
    changes.append(f"scheme.damping={int(case == 'riemann2d-2')}")
    last = synge.run(case, "mesh.cells=19 19", *changes, steps(synge, "multistep"))[-1]
    np.testing.assert_array_equal(last.rho, last.rho.T)
    np.testing.assert_array_equal(last.vx, last.vy.T)


@pytest.mark.parametrize("bound, degree", [(b, 3) for b in BOUNDS] + [("new2", 2), ("new1", 1)])
def test_mirrors_hold_and_a_wall_is_one(synge, bound, degree):
    hot = "x^2 + 2*y^2 < 0.3"
    case = formulas(synge, "16 16", f"{hot} ? 3 : 1", "0.3*x", "-0.4*y", f"{hot} ? 20 : 0.01")
    changes = [f"scheme.entropy={bound}", f"scheme.degree={degree}", "scheme.relax=0", steps(synge)]
    whole = synge.run(case, *changes)[-1]
    np.testing.assert_array_equal(whole.rho, whole.rho[::-1])
    np.testing.assert_array_equal(whole.vx, -whole.vx[:, ::-1])
    # The quarter's points round differently, so compare while round-off is still small.
    changes[-1] = "time.max_steps=1"
    walls = ["mesh.cells=8 8", "mesh.x=0 1", "mesh.y=0 1"]
    walls += ["boundary.west=reflect", "boundary.south=reflect"]
    whole, quarter = synge.run(case, *changes)[-1], synge.run(case, *changes, *walls)[-1]
    np.testing.assert_allclose(quarter.rho, whole.rho[8:, 8:], rtol=1e-9)


@pytest.mark.parametrize("bound", ["new2", "means"])
@pytest.mark.parametrize("cells", ["3 2", "1 5", "40 3"])
def test_periodic_flow_does_not_know_where_the_seam_is(synge, cells, bound):
    nx, ny = map(int, cells.split())
    case = formulas(synge, cells, "y > 0.1 ? 2 : 1", "0.2", "0.3", "x + y > 0.13 ? 3 : 0.5")
    changes = [
        "boundary.all=periodic",
        f"scheme.entropy={bound}",
        "scheme.relax=0",
        "time.max_steps=2",
    ]
    once = synge.run(case, *changes)[-1]
    u, v = "(x > 1 ? x - 2 : x)", "(y > 1 ? y - 2 : y)"
    twice = synge.run(
        case, *changes, f"mesh.cells={2 * nx} {2 * ny}", "mesh.x=-1 3", "mesh.y=-1 3",
        f"initial.rho={v} > 0.1 ? 2 : 1", f"initial.p={u} + {v} > 0.13 ? 3 : 0.5",
    )[-1]  # fmt: skip
    np.testing.assert_array_equal(twice.rho, np.tile(once.rho, (2, 2)))


@pytest.mark.parametrize("cells", ["16", "16 2"])
def test_a_slow_shock_is_damped_across_the_seam_too(synge, cells):
    def run(ahead):
        states = [f"{ahead} ? {a} : {b}" for a, b in ((1, 7), (0.9, 0.25), (0, 0), (1, 20))]
        case = formulas(synge, cells, *states)
        return synge.run(case, "boundary.all=periodic", "time.max_steps=2")[-1].rho

    np.testing.assert_array_equal(run("x > 0"), np.roll(run("x < 0"), 8, axis=-1))


def test_a_planar_problem_in_2d_is_the_1d_one(synge):
    changes = ["time.dt=2e-4", "scheme.relax=1e-3", "scheme.entropy=global", "time.max_steps=8"]
    line = synge.run("blast-mild", "mesh.cells=41", *changes)[-1]
    plane = synge.run("blast-mild", "mesh.cells=41 3", "mesh.y=0 1e9", *changes)[-1]
    np.testing.assert_allclose(plane.rho, np.tile(line.rho, (3, 1)), rtol=1e-7)


@pytest.mark.parametrize("power", [-100, 60])
@pytest.mark.parametrize(
    "bound, cold, tolerance", [("none", 2**-20, 0), ("means", 2**-4, 1e-10), ("new2", 2**-4, 1e-10)]
)
def test_units_change_nothing(synge, power, bound, cold, tolerance):
    """Only ln p rounds differently, and cold gas would magnify that by E/q."""

    def rho(scale):
        states = [
            f"initial.left={10 * scale} 0 0 {scale}",
            f"initial.right={scale} 0 0 {scale * cold}",
        ]
        changes = [
            "mesh.cells=21",
            "time.max_steps=10",
            f"scheme.entropy={bound}",
            "scheme.cfl=auto",
        ]
        return synge.run("blast-mild", "scheme.method=dg", *changes, *states)[-1].rho / scale

    np.testing.assert_allclose(rho(2.0**power), rho(1.0), rtol=tolerance)


def test_the_bound_is_the_true_minimum(synge):
    case = formulas(synge, "7 5", "2 - (x - 0.123)^2/4 - (y + 0.37)^2/4")
    assert synge.run(case, "time.end=0").summary["entropy_bound"] == pytest.approx(
        -2.5 * np.log(2), abs=1e-13
    )
    run = synge.run(case, "time.end=0", "boundary.north=inflow 3-(x-0.2)^2 0 0 1")
    assert run.summary["entropy_bound"] == pytest.approx(-2.5 * np.log(3), abs=1e-13)


@pytest.mark.parametrize("method", ["dg", "fv"])
def test_a_nozzle_feeds_only_its_part_of_the_side(synge, method):
    run = synge.run("slab-jet", f"scheme.method={method}", "mesh.cells=60 40", "time.end=0.3")
    first = run[-1].vx[:, 0]
    assert (first[18:22] > 0.1).all() and abs(first[:12]).max() < 1e-7
    assert run.history["energy"][-1] > run.history["energy"][0]


@pytest.mark.parametrize(
    "case",
    [
        ["blast-mild", "mesh.cells=203", "output.every=0.07"],
        [
            "blast-strong",
            "mesh.cells=150",
            "boundary.all=periodic",
            "initial.at=0.3",
            "scheme.degree=0",
        ],
        ["wall-shock", "time.end=0.5", "scheme.entropy=new1", "scheme.relax=0"],
        ["riemann2d-2", "mesh.cells=90 70", "initial.at=-0.5 0.4", "time.end=0.2", "run.threads=2"],
        ["slab-jet", "mesh.cells=75 50", "time.end=5", "scheme.entropy=new2", "scheme.degree=2"],
        ["cylindrical-blast", "mesh.cells=90 70", "time.end=1.2", "run.threads=2"],
        ["collision", "scheme.stepper=ssp43", "output.every=0.13"],
    ],
    ids=lambda case: case[0],
)
def test_skipping_quiet_cells_changes_no_bit(fast_synge, case):
    case = [*case, "scheme.method=dg"]
    assert_same_run(fast_synge.run(*case), fast_synge.run(*case, "run.skip_quiet=no", out="all"))


@pytest.mark.parametrize(
    "case, cells", [("riemann2d-1", "300 41"), ("blast-strong", "3001"), ("mosaic", "300 41")]
)
@pytest.mark.parametrize("method", ["dg", "fv"])
def test_threads_and_instruction_sets_change_no_bit(synge, case, cells, method):
    if synge.backend != "cpu":
        pytest.skip("about the CPU")
    changes = ["run.threads=2", "run.threads=5", "run.profile=yes"]
    machine = synge.json("info")
    with_fma = {"avx2", "scalar"} if machine["isa"].startswith("avx") else set()
    changes += [f"run.isa={isa}" for isa in machine["isas"].split() if isa in with_fma]
    steps = 40 if (case, method) == ("riemann2d-1", "dg") else 5
    case = [case, f"mesh.cells={cells}", f"scheme.method={method}", f"time.max_steps={steps}"]
    expected = synge.run(*case, out="one")
    for change in changes:
        run = synge.run(*case, change)
        assert_same_fields(run[-1], expected[-1])
        assert run.history["energy"][-1] == expected.history["energy"][-1]
