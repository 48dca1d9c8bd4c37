"""Tests of the command as users run it. CTest passes --build and --backend."""

import os
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parents[2] / "python"))

from harness import ROOT, Harness  # noqa: E402

SKIPPED = 77


def pytest_addoption(parser):
    parser.addoption("--build", type=Path, default=Path("build"))
    parser.addoption("--backend", choices=("cpu", "standin", "gpu"), default="cpu")


def harness(config, folder):
    return Harness(config.getoption("build").resolve(), config.getoption("backend"), folder)


def pytest_sessionstart(session):
    synge = harness(session.config, Path.cwd())
    os.environ["SYNGE"] = str(synge.program)  # the Python package takes the library beside it
    os.environ["PYTHONPATH"] = str(ROOT / "python")
    os.environ["OMP_NUM_THREADS"] = "1"  # tests run side by side
    if synge.backend == "gpu" and not synge.json("info")["devices"]:
        pytest.exit("no GPU", SKIPPED)


def pytest_sessionfinish(session):
    if not session.config.pluginmanager.get_plugin("terminalreporter").stats.get("passed"):
        session.exitstatus = session.exitstatus or SKIPPED


@pytest.fixture
def synge(request, tmp_path):
    return harness(request.config, tmp_path)


@pytest.fixture
def fast_synge(synge):
    """For runs that are too long to emulate."""
    if synge.backend == "standin":
        pytest.skip("too long for the stand-in")
    return synge
