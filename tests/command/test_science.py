"""The shipped jets and blasts on coarse meshes, by the checks of docs/validation.md."""

import sys

import pytest
from harness import ROOT

sys.path.insert(0, str(ROOT / "bench"))

import science  # noqa: E402


@pytest.mark.parametrize(
    "case, changes, tolerance",
    [
        ("axisymmetric-jet", ["mesh.cells=40 80", "mesh.x=0 5", "mesh.y=0 10", "time.end=15"], 0.1),
        ("blandford-mckee", ["mesh.cells=2500"], 0.1),
        ("jet-breakout", ["mesh.cells=48 20", "mesh.y_spacing=1.06", "time.end=1.75"], 0.03),
        ("double-mach", ["mesh.cells=128 32"], 0.01),
    ],
)
def test_it_meets_its_estimate(fast_synge, case, changes, tolerance):
    for _, found, expected in science.CHECKS[case](fast_synge.run(case, *changes)):
        assert found == pytest.approx(expected, rel=tolerance)
