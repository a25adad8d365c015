"""Kernels compiled by Numba. No other module touches it; `interpreted` has the same names.

Beyond `numba.extending` and the code generator that it hands to an extension, two internals are
used: `AttributeTemplate` gives the block of memory its fields, and `_LinkOnly` changes the
compiler's pipeline on the one version that it was written for.
"""

from __future__ import annotations

import operator
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import llvmlite.binding  # type: ignore[import-untyped]
import numba
from numba import extending, types
from numba.core.compiler import Compiler
from numba.core.typing.templates import AttributeTemplate

from rcm.collector import collector_paused
from rcm.kernels import cache as disk
from rcm.kernels.layout import Form, Layout
from rcm.lazy import cached_property

SLOWDOWN = 1.0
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

    Numba would do all three again at every level of the call tree, which more than doubles the
    first compile.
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
# Left unsaid, `forceinline` would be inherited from the first caller.
inner, inlined = (numba.njit(forceinline=forced, **_INNER) for forced in (False, True))
shared = extending.register_jitable(**_OPTIONS)


@contextmanager
def _configured(folder: Path | None) -> Iterator[None]:
    """Our loops are a few turns long: vectorising them slows both compiling and running.

    The collector is paused too, since the compiler makes millions of objects for it to scan.
    """
    config = vars(numba.config)
    with _COMPILING, collector_paused():
        ours = {"LOOP_VECTORIZE": 0, "OPT": type(config["OPT"])(2), "CACHE_DIR": str(folder or "")}
        saved = {name: config[name] for name in ours}
        config.update(ours)
        try:
            yield
        finally:
            config.update(saved)


@cache
def _fingerprint(home: Path) -> str:
    """Of the entry points in this folder, which may call the kernels there and here."""
    processor = llvmlite.binding.get_host_cpu_name()
    versions = sys.version, numba.__version__, llvmlite.__version__
    return disk.fingerprint({home, Path(__file__).parent}, repr((*versions, processor)))


class Entry:
    """Loads or compiles its kernel at the first call. No fault of the cache reaches the caller."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self._kernel: Any = None
        # Taken now, since an update may change the files under a running server.
        self._fingerprint = _fingerprint(Path(function.__code__.co_filename).parent)

    def __call__(self, *arguments: Any) -> Any:
        if self._kernel is None:
            signature = tuple(map(numba.typeof, arguments))
            with _configured(self.folder):
                self._kernel = self._kernel or self._load(signature)
        return self._kernel(*arguments)

    @cached_property
    def folder(self) -> Path | None:
        return disk.writable_folder(f"kernels-{self._fingerprint}")

    @property
    def is_loaded(self) -> bool:
        return self._kernel is not None

    @property
    def is_cached(self) -> bool:
        return self.folder is not None and disk.holds(self.folder, self.function.__name__)

    def _load(self, signature: tuple[Any, ...]) -> Any:
        """The second try is for a damaged file, which the first has discarded."""
        kernel = self._through_cache(signature) or self._through_cache(signature)
        if kernel is None:
            kernel = numba.njit(**_OPTIONS)(self.function)
            kernel.compile(signature)
        return kernel

    def _through_cache(self, signature: tuple[Any, ...]) -> Any:
        if self.folder is None:
            return None
        try:
            kernel = numba.njit(cache=True, **_OPTIONS)(self.function)
        except RuntimeError:  # Numba found nowhere to write.
            return None
        # Denied our folder, it picks one of its own, where code would go stale.
        if Path(kernel.stats.cache_path).parent != self.folder:
            return None
        try:
            kernel.compile(signature)
        except numba.errors.NumbaError:
            raise
        except Exception:  # A damaged pickle can raise anything.
            disk.discard(self.folder, self.function.__name__)
        # On a full disk the kernel was compiled, and only saving it failed.
        return kernel if kernel.signatures else None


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


@extending.intrinsic
def address(_context: Any, array: Any) -> Any:
    return (_pointer_to(array.dtype)(array), _start_of) if array.layout == "C" else None


@extending.intrinsic
def shifted(_context: Any, pointer: Any, _count: Any) -> Any:
    return pointer(pointer, types.int64), lambda *call: _step_pointer(*call)


@extending.intrinsic
def plain(_context: Any, _value: Any) -> Any:
    return types.int64(types.int64), lambda _c, _b, _s, args: args[0]


@extending.intrinsic
def fma(_context: Any, _a: Any, _b: Any, _c: Any) -> Any:
    real = types.float64
    return real(real, real, real), lambda _c, builder, _s, args: builder.fma(*args)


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


def opener(layout: Layout) -> Any:
    """A block is passed around as one pointer, and reading a field reads its header."""
    kind = _Memory(layout.name)
    _LAYOUTS[kind] = layout

    @extending.intrinsic
    def open_block(_context: Any, block: Any) -> Any:
        return kind(block), _start_of

    return open_block
