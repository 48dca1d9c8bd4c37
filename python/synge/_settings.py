"""Python values as the overrides of a case."""

import numbers
import os
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from synge.output import SyngeError

Settings = Mapping[str, object]


def _word(key: str, value: object) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | np.bool_):
        return str(int(value)) if key.startswith("define.") else "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, str | os.PathLike) and "\0" not in os.fspath(value):
        return str(os.fspath(value))
    is_data = key.startswith(("initial", "tracers"))
    hint = "; functions and arrays go in `initial` or `tracers`" if is_data else ""
    raise SyngeError(f"{key}: expected a number, a word or a list of them, not {value!r:.60}{hint}")


def _value(key: str, value: object) -> str:
    if value is None:
        return ""
    if (
        isinstance(value, str | bytes)
        or not isinstance(value, Iterable)
        or getattr(value, "ndim", 1) != 1
    ):
        return _word(key, value)
    words = [_word(key, item) for item in value]
    # Commas keep formulas with spaces apart. A boundary's kind stands before its list.
    return f"inflow {', '.join(words[1:])}" if words[:1] == ["inflow"] else ", ".join(words)


def flattened(settings: Settings | None) -> Iterator[tuple[str, object]]:
    """{"mesh": {"cells": 8}} is {"mesh.cells": 8}."""
    if not isinstance(settings, Mapping | None):
        raise SyngeError(
            f'settings are a dictionary such as {{"time.end": 1}}, not {settings!r:.60}'
        )
    for key, value in (settings or {}).items():
        if isinstance(value, Mapping):
            yield from ((f"{key}.{inner}", item) for inner, item in value.items())
        else:
            yield str(key), value


def overrides(settings: Settings | None) -> list[bytes]:
    return [os.fsencode(f"{key}={_value(key, value)}") for key, value in flattened(settings)]
