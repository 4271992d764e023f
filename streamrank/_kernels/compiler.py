"""Compiling a kernel with numba, or fetching it from numba's cache on disk."""

import hashlib
import importlib
import inspect
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload

from streamrank._kernels.kernel import SOURCES, Kernel
from streamrank._kernels.steps import prefetch
from streamrank._kernels.types import Layout

# Dividing by zero gives what it does in NumPy. A product and a sum may be fused, which only rounds less.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
_declared: set[Callable[..., Any]] = set()


def compiled(kernel: Kernel) -> Callable[..., Any]:
    # Another thread may be halfway through that module, and short of what the kernel calls.
    importlib.import_module(kernel.plain.__module__)
    for function in list(SOURCES):
        if function not in _declared:
            _declare(function, SOURCES[function])
            _declared.add(function)
    hints = get_type_hints(kernel.plain, include_extras=True)
    signature = tuple(_type_of(hints[name]) for name in inspect.signature(kernel.plain).parameters)
    source = kernel.source
    copy = FunctionType(source.__code__, source.__globals__)
    # The cache goes by this name and by the kernel's own file, and would miss a change in what it calls.
    digest = hashlib.blake2b(repr([signature, *_contents(source)]).encode(), digest_size=6).hexdigest()
    copy.__qualname__ = f"{source.__name__}_{digest}"
    options: Any = _OPTIONS | {"nogil": kernel.releases_lock}
    for is_retry in (False, True):
        try:
            if is_retry:
                numba.njit(cache=True)(copy).recompile()  # which empties its cache, in case that is damaged
            return numba.njit(signature, cache=True, **options)(copy)
        except numba.core.errors.NumbaError:
            raise
        except Exception:
            continue
    return numba.njit(signature, **options)(copy)  # no folder can be written, or the disk is full


def _declare(function: Callable[..., Any], source: Callable[..., Any]) -> None:
    options: Any = _OPTIONS | {"forceinline": True}
    overload(function, strict=False, jit_options=options)(lambda *types: source)


@intrinsic
def _prefetch(typing: Any, array: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        word = ir.IntType(32)
        declared = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], declared)
        builder.call(function, [address, word(0), word(3), word(1)])  # to read, into every cache, as data

    return numba.types.void(array, place), generate


SOURCES[prefetch] = lambda array, place: _prefetch(array, place)  # type: ignore[call-arg]


def _type_of(annotation: Any) -> Any:
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if isinstance(annotation, type):  # a named tuple
        members = get_type_hints(annotation, include_extras=True).values()
        return numba.types.BaseTuple.from_types(list(map(_type_of, members)), annotation)
    layout: Layout = annotation.__metadata__[0]
    item = numba.from_dtype(np.dtype(layout.dtype))
    return numba.types.Array(item, layout.dimensions, "A" if layout.is_column else "C", layout.is_column)


def _contents(source: Callable[..., Any]) -> Iterator[Any]:
    """Its code, the constants that it names, and the same for all that it calls."""
    code = source.__code__
    yield code.co_code, code.co_names, [each for each in code.co_consts if not isinstance(each, CodeType)]
    for value in map(source.__globals__.get, code.co_names):
        if isinstance(value, FunctionType):
            yield from _contents(SOURCES[value]) if value in SOURCES else ()
        elif not (isinstance(value, ModuleType) or value is _prefetch):
            yield getattr(value, "_fields", value)
