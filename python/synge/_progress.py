"""Progress bars, for a terminal or a notebook."""

import sys
from typing import Any

from synge._library import library

DELAY = 0.5  # seconds; shorter calls show nothing


def _in_notebook() -> bool:
    return type(sys.stdout).__module__.startswith("ipykernel")


def is_shown(progress: bool | None) -> bool:
    watched = _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    return library().rank == 0 and (watched if progress is None else progress)


class Bar:
    """It costs nothing unless it is shown."""

    def __init__(self, progress: bool | None, label: str, unit: str) -> None:
        self._shown, self._label, self._unit = is_shown(progress), label, unit
        self._bar: Any = None

    def show(self, done: int, total: int, time: float | None = None) -> None:
        if not self._shown:
            return
        if self._bar is None:
            from tqdm import tqdm  # its text bar needs no widgets in a notebook

            file = sys.stdout if _in_notebook() else sys.stderr
            self._bar = tqdm(
                total=total, initial=done, desc=self._label, unit=self._unit, delay=DELAY, file=file
            )
        if time is not None:
            self._bar.set_postfix_str(f"t = {time:.4g}", refresh=False)
        self._bar.update(done - self._bar.n)

    def watch_setup(self, share: float, _user: object) -> int:
        self.show(round(100 * share), 100)
        return 0

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
