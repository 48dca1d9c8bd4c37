"""The solver in Python, against the command."""

import numpy as np
import pytest
from harness import TUBES, assert_same_fields, assert_same_run

import synge as package
from synge import Solver, SyngeError

BOX = {"mesh.cells": (9, 6), "time.end": 1}
FORMULAS = {"initial.type": "formula", "initial.rho": "1 + x*y", "initial.vx": "y/4"}
FORMULAS["initial.p"] = "1 + (x - 0.4)*(x - 0.4)"


def same_as_formulas(x, y):
    return 1 + x * y, y / 4, 0, 1 + (x - 0.4) * (x - 0.4)


@pytest.fixture
def here(synge, monkeypatch):
    monkeypatch.chdir(synge.folder)
    return {"run.backend": synge.name, "run.threads": 1}


@pytest.mark.parametrize(
    "case, settings",
    [
        ("quadrants", {"mesh.cells": (9, 6)}),
        ("riemann1d-2", {"mesh.cells": 20, "scheme.precision": "single"}),
        ("jet-breakout", {"mesh.cells": (12, 5), "output.samples": 2}),
    ],
)
def test_a_snapshot_is_the_one_that_the_command_writes(synge, here, case, settings):
    solver = Solver(case, here | settings)
    end = 2.5 * solver.dt
    solver.advance(0.3 * end)
    solver.advance(end)
    words = [f"{key}={value}".replace("(", "").replace(")", "") for key, value in settings.items()]
    run = synge.run(case, *words, f"time.end={end!r}")
    found, expected = solver.snapshot(), run[-1]
    assert_same_fields(found, expected)
    assert (found.geometry, solver.backend, solver.steps) == (expected.geometry, synge.name, 2)
    for name in ("x_edges", "y_edges"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))
    assert solver.diagnostics() == {k: run.history[k][-1] for k in solver.diagnostics()}


@pytest.mark.parametrize(
    "more", [{}, {"mesh.geometry": "cylindrical", "scheme.precision": "single"}]
)
def test_a_function_gives_the_bits_of_its_formulas_and_their_bound(here, more):
    base = here | BOX | more | {"time.max_steps": 2, "output.picture": "none"}
    dyes = ({"a": "x*x", "b": "y"}, {"a": lambda x, y: x * x, "B": "y"}) if more else ({}, {})
    expected = package.run(None, base | FORMULAS | {"output.dir": "a"}, tracers=dyes[0])
    first = base | {"output.dir": "b", "time.max_steps": 1}
    package.run(None, first, initial=same_as_formulas, tracers=dyes[1])
    found = package.resume("b", {"time.max_steps": 2})
    assert_same_fields(found[-1], expected[-1])
    assert found.summary["entropy_bound"] == expected.summary["entropy_bound"]


def test_a_function_serves_many_batches(fast_synge, here):
    settings = here | BOX | {"mesh.cells": (301, 40)}
    found = Solver(None, settings, initial=same_as_formulas).snapshot()
    assert_same_fields(found, Solver(None, settings | FORMULAS).snapshot())


@pytest.mark.parametrize("cells", [(7,), (7, 4)])
def test_arrays_are_the_cells_values(here, cells):
    random = np.random.default_rng(1).uniform
    rho, vx, dye = (random(0.1, 0.9, cells[::-1]) for _ in range(3))
    settings = here | {"mesh": {"cells": np.array(cells), "x_spacing": 1.3}, "time.end": 1}
    first = Solver(None, settings, initial=(rho, vx, 0, 2), tracers={"dye": dye}).snapshot()
    for snapshot in (first, Solver(None, settings, initial=first).snapshot()):
        for name, expected in {"rho": rho, "vx": vx, "vy": 0, "p": 2, "dye": dye}.items():
            np.testing.assert_allclose(snapshot.field(name), expected, rtol=1e-12)


def test_a_function_replaces_the_data_of_a_case_and_gives_three_velocities(here):
    for more, speed in (({}, 0.75), ({"initial.velocity": "four"}, 0.6)):
        solver = Solver(
            "blandford-mckee", here | more | {"mesh.cells": 8}, initial=lambda x, y: (1, 0.75, 0, 1)
        )
        np.testing.assert_allclose(solver.snapshot().vx, speed)


def test_python_values_become_settings(here, tmp_path):
    settings = {"mesh.x": [-1, np.float32(0.5)], "scheme.audit": True, "output.every": None}
    settings |= {"boundary.west": ("inflow", 1, "0.1 + y/9", -0.2, 1), "output.dir": tmp_path}
    settings |= {"output.times": np.linspace(0, 0.5, 3), "define.on": True, "mesh.cells": (4, 4)}
    lines = Solver("quadrants", here | settings).case.splitlines()
    for line in ("x = -1 0.5", "audit = yes", f'dir = "{tmp_path}"', "on = 1"):
        assert line in lines
    assert any(line.startswith("west = inflow 1") and "-0.2" in line for line in lines)


def test_run_writes_what_the_command_does_and_keeps_an_earlier_run(synge, here):
    settings = here | {"mesh.cells": (6, 5), "time.end": 0.1, "output.dir": "a"}
    run = package.run("quadrants", settings)
    assert_same_run(run, synge.run("quadrants", "mesh.cells=6 5", "time.end=0.1"))
    with pytest.raises(SyngeError, match="earlier run"):
        package.run("quadrants", settings)
    assert len(package.run("quadrants", settings | {"time.end": 0}, force=True)) == 1


def test_errors_fall_at_the_order_of_the_scheme(here):
    errors = []
    for cells in (8, 16):
        with Solver("accuracy-1d", here | {"mesh.cells": cells, "time.end": 0.01}) as solver:
            solver.advance()
            errors.append(solver.errors()["l1_error"])
    assert errors[0] / errors[1] > 12
    with pytest.raises(SyngeError, match="closed"):
        solver.step()


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"case": "nowhere"}, "no such file or shipped case"),
        ({"case": BOX}, "settings="),
        ({"settings": ["time.end=1"]}, "dictionary"),
        ({"settings": BOX | {"mesh.cels": 3}}, "did you mean"),
        ({"settings": BOX | {"initial.rho": np.ones((6, 9))}}, "go in `initial`"),
        ({"settings": BOX | {"initial.p": 1}}, "not used when the program"),
        ({"initial": lambda x, y: (0.5 - x, 0, 0, 1)}, "at x = 0.5.*density must be positive"),
        ({"initial": lambda x, y: (1, 0, 0, np.sqrt(-x))}, "pressure is not a finite"),
        ({"initial": lambda x, y: None}, "four values"),
        ({"initial": lambda x, y: (1j, 0, 0, 1)}, "rho must be real"),
        ({"initial": lambda x, y: (1, 0, 0, x[1:])}, "p has the shape"),
        ({"initial": (np.ones((9, 6)), 0, 0, 1)}, r"shape \(9, 6\), but needs \(6, 9\)"),
        ({"tracers": {"dye": lambda x, y: x / 0}}, "dye: at x.*a tracer must be a number"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(SyngeError, match=message):
        Solver(**{"settings": BOX, "initial": (1, 0, 0, 1)} | arguments)


def test_bad_times_leave_the_solver_usable(here):
    solver = Solver("blast-mild", here | {"mesh.cells": 10})
    solver.step(2)
    for time in (0, -1, np.nan, np.inf):
        with pytest.raises(SyngeError, match="cannot advance"):
            solver.advance(time)
    with pytest.raises(SyngeError, match="negative"):
        solver.step(-1)
    solver.step()
    assert solver.steps == 3


@pytest.mark.parametrize("calls", [0, 3])  # the later ones are in the search for the least entropy
@pytest.mark.parametrize("job", [Solver, package.run])
def test_an_exception_in_the_function_comes_through_as_itself(synge, here, job, calls):
    mine, countdown = LookupError("mine"), iter(range(calls))

    def initial(x, y):
        if next(countdown, None) is None:
            raise mine
        return same_as_formulas(x, y)

    with pytest.raises(LookupError) as caught:
        job(None, here | BOX, initial=initial)
    assert caught.value is mine and caught.traceback[-1].name == "initial"
    assert not list(synge.folder.iterdir())


@pytest.mark.parametrize("name", TUBES)
def test_the_exact_solver_gives_the_reference_star_states(name):
    row = TUBES[name]
    left, right = ([float(row[f"{v}_{s}"]) for v in ("rho", "vx", "vy", "p")] for s in "lr")
    contact = 0.5 + 2 * float(row["vx_star"])
    x = [-9, contact - 1e-6, contact + 1e-6, 9]
    found = package.exact(None, {"gas.eos": row["eos"]}, left=left, right=right, x=x, time=2)
    stars = [float(row[f"rho_star_{side}"]) for side in "lr"]
    assert found.p_star == pytest.approx(float(row["p_star"]), rel=1e-8)
    assert found.rho == pytest.approx([left[0], *stars, right[0]], rel=1e-8)
