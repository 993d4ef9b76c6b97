"""Lets compiled code read annotated classes as C structs.

Numba passes every array as seven words and counts references to it, which would cost more than a move does.
Here the whole state is one pointer, and `s.ops[i].head` is two loads. Python owns the memory as NumPy arrays.
"""

from collections.abc import Callable
from functools import cache
from operator import getitem
from typing import Any, Generic, TypeVar, cast, get_args, get_origin

import numpy as np
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

Item = TypeVar("Item")

_SCALARS = {int: np.int64, float: np.float64, bool: np.bool_}


class Pointer(Generic[Item]):
    """A pointer to rows. Indexing gives a reference to the row, and is not checked."""

    def __getitem__(self, index: int) -> Item:
        raise TypeError("only compiled code indexes a table")


@cache
def dtype_of(struct: type) -> np.dtype[np.void]:
    """A table is stored as its address."""
    fields = [(name, _SCALARS.get(kind, np.intp)) for name, kind in struct.__annotations__.items()]
    return np.dtype(fields, align=True)


class _PointerType(types.Type):  # type: ignore[misc]
    def __init__(self, row: type) -> None:
        self.row = numba_type(row)
        # Numba tells types apart by name alone, and several kernels have a row such as `Job`.
        super().__init__(name=f"Pointer[{row.__module__}.{row.__qualname__}]")


class _StructType(types.Record):  # type: ignore[misc]
    """A record whose fields may be tables. Numba would spell all fields out in every symbol's name."""

    @property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype((np.void, self.size))

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return "Struct", ()


register_model(_PointerType)(models.OpaqueModel)
register_model(_StructType)(models.RecordModel)


@cache
def numba_type(kind: Any) -> Any:
    """What an annotation means in compiled code."""
    if kind is None:
        return types.void
    if kind in _SCALARS:
        return from_dtype(np.dtype(_SCALARS[kind]))
    if get_origin(kind) is tuple:
        return types.BaseTuple.from_types([numba_type(part) for part in get_args(kind)])
    if get_origin(kind) is Pointer:
        return _PointerType(get_args(kind)[0])
    dtype = dtype_of(kind)
    offsets = {name: field[1] for name, field in (dtype.fields or {}).items()}
    fields = [(n, {"type": numba_type(k), "offset": offsets[n]}) for n, k in kind.__annotations__.items()]
    return _StructType(fields, dtype.itemsize, True)


def viewer(struct: type[Item]) -> Callable[[int], Item]:
    """A compiled function that reads the memory at an address as the struct."""

    def view(_context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return numba_type(cast(Any, struct))(address), generate

    return cast(Callable[[int], Item], intrinsic(view))


@infer_global(getitem)
class _Indexing(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        table = arguments[0]
        return table.row(table, types.int64) if isinstance(table, _PointerType) else None


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    rows = builder.bitcast(arguments[0], context.get_value_type(signature.return_type))
    return builder.gep(rows, [arguments[1]], inbounds=True)


def _copy(_context: Any, target: Any, source: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cgutils.raw_memcpy(builder, arguments[0], arguments[1], arguments[2], target.size)
        return context.get_dummy_value()

    return types.void(target, source, types.int64), generate


lower_builtin(getitem, _PointerType, types.int64)(_row)
copy_rows = cast(Callable[[Any, Any, int], None], intrinsic(_copy))
