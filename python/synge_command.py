"""The `synge` command of a wheel. It stands outside the package so that it starts without NumPy."""

import os
import signal
import sys


def main() -> None:
    for number in (
        signal.SIGPIPE,
        signal.SIGXFSZ,
    ):  # Python ignores these, and exec would keep that
        signal.signal(number, signal.SIG_DFL)
    program = os.path.join(os.path.dirname(__file__), "synge/native/bin/synge")
    os.execv(program, [program, *sys.argv[1:]])
