"""The one way in which kernels are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""Widens a number in a kernel: one type for every argument means one compilation for every kernel."""

# Without the runtime there is no reference counting, which would dominate calls that pass bundles of arrays.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_cached: list[Any] = []

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
STAMP = "_k" + hashlib.sha256(_SOURCES).hexdigest()[:12]
"""Changes with any kernel's source. numba stamps only a function's own file, though it inlines from others."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk where some folder is writable."""
    function.__qualname__ += STAMP  # numba names the cache files after this
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(**_OPTIONS)(function)
    _cached.append(compiled)
    return compiled


def cache_folders() -> list[Path]:
    return sorted({Path(compiled.stats.cache_path) for compiled in _cached}, key=lambda path: len(str(path)))


def subroutine(function: Function) -> Function:
    """Compile a large function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Compile a small function that only kernels call, to be inlined into them."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def seeded(*seed: int) -> np.ndarray:
    """The state of a random stream for `below`."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@inlined
def below(stream: np.ndarray, limit: int) -> int:
    """A random whole number from 0 up to, not including, `limit` (a 64-bit congruential generator's high half)."""
    stream[0] = stream[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int64(stream[0] >> np.uint64(32)) * limit >> 32
