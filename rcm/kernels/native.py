"""Kernels compiled by Numba. No other module imports it, and this one waits for a call.

Plain `njit` on a named tuple of arrays takes four times as long to compile the line search, which
then runs six times slower: every call copies all the arrays' headers, and counts references. So a
block of memory is one pointer, typed here through Numba's interface for extensions. `_LinkOnly`
alone reaches into the compiler, and only on the version that it was written for.
"""

from __future__ import annotations

import operator
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any

import numba
from numba import extending, types
from numba.core.compiler import Compiler
from numba.core.typing.templates import AttributeTemplate

from rcm.base.collector import collector_paused
from rcm.kernels.cache import Cache
from rcm.kernels.compiler import KERNELS
from rcm.kernels.layout import Form, Layout
from rcm.kernels.primitives import OPENERS, address, fma, shifted

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Passes for closures and array expressions, which kernels do not have.
_IDLE_PASSES = ("inline_closure_likes", "nopython_rewrites")
# Numba's settings are global, and are changed while it compiles for us.
_COMPILING = threading.Lock()


def _add_for_size(add: Callable[[Any], None], module: Any) -> None:
    """Unrolling loops of a few turns gains nothing, and takes a fifth of the first compile."""
    for function in module.functions:
        function.attributes.add("optsize")
    add(module)


class _LinkOnly(Compiler):
    """Leaves linking, optimising and machine code to the entry point that calls this kernel.

    Numba would do all three again at every level of the call tree, which doubles the first
    compile.
    """

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].name() not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        state: Any = self.state
        library = state.library = state.targetctx.codegen().create_library(function.__name__)
        library._optimize_functions = lambda _module: None
        library.finalize = lambda: setattr(library, "_finalized", True)
        library.add_ir_module = partial(_add_for_size, library.add_ir_module)
        state.flags.no_compile = True
        result = super().compile_extra(function)
        # The linker keeps only what is already asked for, so callers come before what they call.
        called = reversed(dict.fromkeys(reversed(library._linking_libraries)))
        key = object().__sizeof__  # Numba files kernels under some unique built-in method.
        state.targetctx.insert_user_function(key, result.fndesc, [library, *called])
        return result._replace(entry_point=key)


_PIPELINE = _LinkOnly if numba.__version__.startswith("0.68.") else Compiler
_INNER = {"no_cpython_wrapper": True, "pipeline_class": _PIPELINE, **_OPTIONS}


def load(function: Callable[..., Any], arguments: tuple[Any, ...], stored: Cache) -> Any:
    """The entry point for arguments of these types, from the cache or else compiled."""
    signature = tuple(map(numba.typeof, arguments))
    with _COMPILING:
        return _load(function, signature, stored)


@cache
def _load(function: Callable[..., Any], signature: tuple[Any, ...], stored: Cache) -> Any:
    for kernel in list(KERNELS):
        _declare_kernel(kernel)
    for opener in list(OPENERS):
        _declare_opener(opener)
    folder, compiled = stored.trusted_folder(), numba.njit(**_OPTIONS)(function)
    with _configured(folder):
        # Numba may find nowhere to write, and on a full disk it fails after it has compiled.
        with suppress(RuntimeError, OSError):
            cached = numba.njit(cache=True, **_OPTIONS)(function) if folder else None
            # Denied our folder, it picks one of its own, where code would go stale.
            if cached and Path(cached.stats.cache_path).parent == folder:
                compiled = cached
                compiled.compile(signature)
                if compiled.stats.cache_misses:
                    stored.seal()
        compiled.compile(signature)
    return compiled


@contextmanager
def _configured(folder: Path | None) -> Iterator[None]:
    """Our loops are a few turns long: vectorising them slows both compiling and running.

    The collector is paused too, since the compiler makes millions of objects for it to scan.
    """
    config = vars(numba.config)
    ours = {"LOOP_VECTORIZE": 0, "OPT": type(config["OPT"])(2), "CACHE_DIR": str(folder or "")}
    saved = {name: config[name] for name in ours}
    config.update(ours)
    try:
        with collector_paused():
            yield
    finally:
        config.update(saved)


def _declare(function: Any, result_type: Callable[..., Any], generate: Callable[..., Any]) -> None:
    """Lets compiled code call a Python function, given its result's type and its machine code."""
    extending.type_callable(function)(lambda _context: result_type)
    extending.lower_builtin(function, types.VarArg(types.Any))(generate)


@cache
def _declare_kernel(function: Callable[..., Any]) -> None:
    """Declared so, it is compiled once. `njit` alone compiles it again for each constant passed."""
    compiled = numba.njit(forceinline=KERNELS[function], **_INNER)(function)
    kind = numba.typeof(compiled)

    @wraps(function)
    def result_type(*arguments: Any) -> Any:
        return kind.get_call_type(compiled.typingctx, arguments, {}).return_type

    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_function(kind, signature)(builder, args)

    _declare(function, result_type, call)


class _Records(types.Type):
    """A pointer to records. Numba's own pointers reach only numbers."""

    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(name=f"records({record})")


class _Memory(types.Type):
    """A pointer to a block. Its name says which layout the block has."""

    def __init__(self, name: str) -> None:
        super().__init__(name=f"memory({name})")


@extending.register_model(_Records)
class _RecordsModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, manager.lookup(kind.record).get_value_type())


@extending.register_model(_Memory)
class _MemoryModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, manager.lookup(types.int64).get_value_type().as_pointer())


@extending.type_callable(operator.getitem)
def _type_of_record(_context: Any) -> Any:
    return lambda pointer, _index: pointer.record if isinstance(pointer, _Records) else None


@extending.lower_builtin(operator.getitem, _Records, types.Integer)
def _step_pointer(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    """A record is held by its address, so indexing and shifting are the same."""
    return builder.gep(args[0], [args[1]])


def _pointer_to(item: Any) -> Any:
    return _Records(item) if isinstance(item, types.Record) else types.CPointer(item)


def _start_of(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(data, context.get_value_type(signature.return_type))


def _fused(_context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.fma(*args)


_declare(
    address, lambda array: _pointer_to(array.dtype) if array.layout == "C" else None, _start_of
)
_declare(shifted, lambda pointer, count: pointer if count == types.int64 else None, _step_pointer)
_declare(fma, lambda a, b, c: a if a == b == c == types.float64 else None, _fused)

_LAYOUTS: dict[Any, Layout] = {}


@cache
def _field_types(block: Any) -> dict[str, Any]:
    fields = _LAYOUTS[block].fields
    items = {name: numba.from_dtype(field.dtype) for name, field in fields.items()}
    return {
        n: _pointer_to(item) if fields[n].form is Form.AREA else item for n, item in items.items()
    }


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = _Memory

    def generic_resolve(self, block: Any, name: str) -> Any:
        return _field_types(block).get(name)


@extending.lower_getattr_generic(_Memory)
def _read_field(context: Any, builder: Any, kind: Any, block: Any, name: str) -> Any:
    layout = _LAYOUTS[kind]
    place = context.get_constant(types.int64, layout.header.index(name))
    word = builder.load(builder.gep(block, [place]))
    if layout.fields[name].form is Form.SIZE:
        return word
    start = builder.gep(block, [word])
    return builder.bitcast(start, context.get_value_type(_field_types(kind)[name]))


@cache
def _declare_opener(opener: Callable[[Any], Any]) -> None:
    """A block is passed around as one pointer, and reading a field reads its header."""
    kind = _Memory(OPENERS[opener].name)
    _LAYOUTS[kind] = OPENERS[opener]
    _declare(opener, lambda block: kind, _start_of)
