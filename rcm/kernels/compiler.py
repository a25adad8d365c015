"""How kernels are compiled and cached, and the few primitives that Numba lacks.

Kernels allocate nothing and release the GIL, so any number of threads may run them. They use no
fast-math, so a seed gives the same path on every processor.
"""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core import compiler, types
from numba.extending import intrinsic

Pointer: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])

EPS = 2.0**-52
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _cache_folder() -> Path | None:
    """A writable folder named after the kernels' source.

    Numba's own cache watches only the file of the entry point, and would serve stale code after
    a change to a kernel that it calls.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    name = "kernels-" + hashlib.sha256(sources).hexdigest()[:16]
    per_user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    for base in (os.environ.get("NUMBA_CACHE_DIR"), per_user, os.path.expanduser("~/.cache")):
        if not base:
            continue
        try:
            folder = Path(base, "rcm", name)
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


CACHE_FOLDER = _cache_folder()


def is_cached(name: str) -> bool:
    """Whether this entry point has been compiled on an earlier launch."""
    return CACHE_FOLDER is not None and any(CACHE_FOLDER.glob(f"*/batches.{name}-*.nbc"))


@contextmanager
def _configured(**settings: Any) -> Iterator[None]:
    """Change Numba's global settings for our kernels alone."""
    saved = {name: getattr(numba.config, name) for name in settings}
    vars(numba.config).update(settings)
    try:
        yield
    finally:
        vars(numba.config).update(saved)


class _LinkOnly(compiler.Compiler):
    """Leaves optimising and machine code to the entry point that links this kernel in.

    Numba would do both again at every level of the call tree, which doubles the first compile.
    """

    def compile_extra(self, function: Any) -> Any:
        state: Any = self.state
        library = state.library = state.targetctx.codegen().create_library(function.__name__)
        library._optimize_functions = library._optimize_final_module = lambda *_: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        state.flags.no_compile = True
        result = super().compile_extra(function)
        key = object().__sizeof__  # Numba files kernels under some unique built-in method.
        state.targetctx.insert_user_function(key, result.fndesc, [library])
        return result._replace(entry_point=key)


class _Scalar(compiler.Compiler):
    """Our loops are a few turns long: vectorising them slows both compiling and running."""

    def compile_extra(self, function: Any) -> Any:
        with _configured(LOOP_VECTORIZE=0, OPT=type(vars(numba.config)["OPT"])(2)):
            return super().compile_extra(function)


# _LinkOnly reaches into Numba, so other versions get the ordinary, slower pipeline.
_INNER = _LinkOnly if numba.__version__.startswith("0.68.") else _Scalar


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    compile_it = numba.njit(no_cpython_wrapper=True, pipeline_class=_INNER, **_OPTIONS)
    return cast(Function, compile_it(function))


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is compiled at its first call, and cached on disk."""
    compile_it = numba.njit(cache=CACHE_FOLDER is not None, pipeline_class=_Scalar, **_OPTIONS)
    with _configured(CACHE_DIR=str(CACHE_FOLDER)):
        return cast(Function, compile_it(function))


def primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], intrinsic(definition))


@primitive
def fma(_context: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c with one rounding."""
    real = types.float64
    return real(real, real, real), lambda _c, builder, _s, args: builder.fma(*args)


@primitive
def address(_context: Any, array: Any) -> Any:
    """A pointer to a contiguous array. Pointers skip the index checks that slow short loops."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return context.make_array(array)(context, builder, args[0]).data

    return (types.CPointer(array.dtype)(array), generate) if array.layout == "C" else None


@primitive
def shifted(_context: Any, pointer: Any, _count: Any) -> Any:
    """The pointer, `count` items further on."""
    return pointer(pointer, types.int64), lambda _c, builder, _s, a: builder.gep(a[0], [a[1]])


@primitive
def plain(_context: Any, _value: Any) -> Any:
    """An integer constant as an ordinary integer, so that a callee is compiled only once."""
    return types.int64(types.int64), lambda _c, _b, _s, args: args[0]
