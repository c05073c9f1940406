"""How kernels are compiled and cached, and the elementary functions that they share."""

import functools
import gc
import hashlib
import math
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
Records = Any  # a structured array, whose fields kernels read as attributes
Function = TypeVar("Function", bound=Callable[..., Any])

# An unsigned index spares Numba its test for a negative one, which keeps a loop from vectorising.
unsigned = cast(Callable[[Any], int], np.uint64)
# A callee is compiled again for each constant and each width of integer that it is given, but for this.
signed = cast(Callable[[Any], int], np.int64)

_PACKAGE = Path(__file__).parent


def _cache_folder() -> str | None:
    """A writable folder named after the kernels' source, or None where there is none.

    Numba notices a change to a kernel's own file, but not to the files of the kernels that it calls.
    """
    digest = hashlib.sha256()
    for path in sorted(
        [
            Path(__file__),
            _PACKAGE / "constants.py",
            *_PACKAGE.glob("dynamics/*.py"),
            *_PACKAGE.glob("observables/*.py"),
        ]
    ):
        digest.update(path.read_bytes())
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    for parent in (os.environ.get("NUMBA_CACHE_DIR") or _PACKAGE / "__pycache__", home / "analyticlc"):
        folder = Path(parent, f"kernels-{digest.hexdigest()[:12]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


# Once it has freed a block this large, glibc keeps smaller ones for reuse. Otherwise it may hand the kernels'
# work space back to the system after every call, and fetching it again doubles the time of a small model.
np.empty(2**21)

_CACHE = _cache_folder()
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nsz", "arcp"},  # NaN and infinity keep their meaning, and sums their order
    "no_cfunc_wrapper": True,
}


class _PauseCollector(event.Listener):
    """Holds off the garbage collector while a kernel compiles, which saves a tenth of the wait."""

    depth, was_on = 0, False

    def on_start(self, compile_event: Any) -> None:
        if self.depth == 0 and _is_ours(compile_event):
            self.was_on = gc.isenabled()
            gc.disable()
        self.depth += _is_ours(compile_event)

    def on_end(self, compile_event: Any) -> None:
        self.depth -= _is_ours(compile_event)
        if self.depth == 0 and _is_ours(compile_event) and self.was_on:
            gc.enable()


def _is_ours(compile_event: Any) -> bool:
    return str(compile_event.data["dispatcher"].py_func.__module__).startswith("analyticlc.")


event.register("numba:compile", _PauseCollector())


def kernel(function: Function) -> Function:
    """Compile a function on first use, keep it on disk, and run it without the GIL."""
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, _CACHE or ""
    try:
        return cast(Function, numba.njit(cache=_CACHE is not None, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = before


def stage(function: Function) -> Function:
    """A kernel that only Python calls, and always with the same types, contiguous arrays included.

    Numba works the types out on every call, which for named tuples takes longer than a small kernel does.
    Here that is done once, so a caller must never pass a user's array, or a strided view, as it is.
    """
    compiled: Any = kernel(function)
    entry: list[Callable[..., Any]] = [] if compiled is not function else [function]  # NUMBA_DISABLE_JIT

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if not entry:
            entry.append(compiled.compile(tuple(map(numba.typeof, arguments))))
        return entry[0](*arguments)

    return cast(Function, call)


def inline(function: Function) -> Function:
    """Make a function callable from kernels. Called from Python, it stays plain Python."""
    options = {**_OPTIONS, "forceinline": True}
    return cast(Function, numba.extending.register_jitable(**options)(function))


def spliced(function: Function) -> Function:
    """Like `inline`, for a function that one place calls. It compiles only as part of that, and sooner."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


@inline
def aligned(rows: int, columns: int) -> Floats:
    """An empty table that starts on a cache line, so that no vector in it straddles two."""
    flat = np.empty(rows * columns + 8)
    skip = -np.int64(flat.ctypes.data >> 3) & 7
    return flat[skip : skip + rows * columns].reshape(rows, columns)


@inline
def cis(angle: float) -> complex:
    """exp(i angle), with no branch or library call, so that loops over it vectorise.

    A quarter of the reduced angle goes through Taylor's series, and the result is squared twice.
    """
    turns = angle * (1 / math.tau)
    x = (turns - np.rint(turns)) * (math.tau / 4)
    y = x * x
    sine = 1 - y / 110 * (1 - y / 156 * (1 - y / 210))
    sine = x * (1 - y / 6 * (1 - y / 20 * (1 - y / 42 * (1 - y / 72 * sine))))
    cosine = 1 - y / 90 * (1 - y / 132 * (1 - y / 182 * (1 - y / 240)))
    cosine = 1 - y / 2 * (1 - y / 12 * (1 - y / 30 * (1 - y / 56 * cosine)))
    cosine, sine = cosine * cosine - sine * sine, 2 * sine * cosine
    return complex(cosine * cosine - sine * sine, 2 * sine * cosine)


@inline
def scale(z: complex, factor: float) -> complex:
    """z times a real number, in two multiplications; `z * factor` compiles to four."""
    return complex(z.real * factor, z.imag * factor)


@inline
def turn(z: complex, factor: float) -> complex:
    """z times i times a real number."""
    return complex(-z.imag * factor, z.real * factor)


@inline
def norm(z: complex) -> float:
    """|z|^2."""
    return z.real * z.real + z.imag * z.imag


@inline
def smoothstep(x: float) -> float:
    """0 up to x = 0 and 1 from x = 1, joined with no kink."""
    x = min(max(x, 0.0), 1.0)
    return x * x * (3 - 2 * x)


@inline
def integral_of_wave(frequency: float, time: float, repeats: int) -> complex:
    """exp(i frequency t) integrated once or twice from 0 to `time`; accurate at zero frequency too."""
    x = frequency * time
    if abs(x) < 0.03:
        y = x * x
        twice = complex(0.5 - y / 24 * (1 - y / 30 * (1 - y / 56)), x / 6 * (1 - y / 20 * (1 - y / 42)))
    else:
        twice = scale(complex(1.0, x) - cis(x), 1 / (x * x))
    return scale(twice, time * time) if repeats == 2 else scale(1 + turn(twice, x), time)
