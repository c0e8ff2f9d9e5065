"""Arrays as bare memory, for kernels that never use a negative index.

numba tests each index for its sign, carries seven values for each array, and assigns a record
byte by byte. That is much of the time that these kernels take, to run and to compile.
"""

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
)

T = TypeVar("T")


class Bundle(types.Type):  # type: ignore[misc]
    """numba's type for a pointer to a named tuple, whose one-dimensional arrays are `Rows`."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Bundle({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


class Rows(types.Type):  # type: ignore[misc]
    """numba's type for a pointer to an array. It has a length, and items to get and set."""

    def __init__(self, array: Any) -> None:
        self.array = array
        super().__init__(f"Rows({array})")


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Bundle

    def generic_resolve(self, bundle: Bundle, name: str) -> Any:
        array = bundle.target[bundle.target.fields.index(name)]
        return Rows(array) if array.ndim == 1 else array


def _field(context: Any, builder: Any, bundle: Bundle, pointer: Any, name: str) -> Any:
    whole = builder.bitcast(pointer, context.get_value_type(bundle.target).as_pointer())
    field = cgutils.gep_inbounds(builder, whole, 0, index := bundle.target.fields.index(name))
    if bundle.target[index].ndim == 1:
        return builder.bitcast(field, cgutils.voidptr_t)
    return builder.load(field)


def _member(context: Any, builder: Any, rows: Rows, pointer: Any, name: str) -> Any:
    model = context.data_model_manager[rows.array]
    array = builder.bitcast(pointer, model.get_value_type().as_pointer())
    return builder.load(cgutils.gep_inbounds(builder, array, 0, model.get_field_position(name)))


def _item(context: Any, builder: Any, rows: Rows, values: Any) -> Any:
    if context.enable_boundscheck:  # NUMBA_BOUNDSCHECK=1
        length = _member(context, builder, rows, values[0], "nitems")
        cgutils.do_boundscheck(context, builder, values[1], length)
    return builder.gep(_member(context, builder, rows, values[0], "data"), [values[1]])


def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    item = _item(context, builder, signature.args[0], values)
    return context.unpack_value(builder, signature.return_type, item)


def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    item, kind = _item(context, builder, signature.args[0], values), signature.args[2]
    if isinstance(kind, types.Record):
        cgutils.raw_memmove(builder, item, values[2], values[1].type(1), kind.size, align=8)
    else:
        builder.store(values[2], item)
    return context.get_dummy_value()


def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _member(context, builder, signature.args[0], values[0], "nitems")


def _define(function: Any, lowering: Any, typing: Callable[[Any], Any], *others: Any) -> None:
    """Give `Rows` the operation `function`, whose signature `typing` makes from an item's type."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, _keywords: Any) -> Any:
            if not isinstance(rows := arguments[0], Rows):
                return None
            result, *parameters = typing(rows.array.dtype)
            return result(rows, *parameters)

    infer_global(function)(Template)
    lower_builtin(function, Rows, *others)(lowering)


def _bare(_typing: Any, bundle: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, values[0]), cgutils.voidptr_t)

    return Bundle(bundle)(bundle), generate


def _copy_rows(_typing: Any, source: Any, target: Any, _count: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        cgutils.raw_memcpy(builder, values[1], values[0], values[2], source.size, align=8)
        return context.get_dummy_value()

    return (types.none(source, target, types.intp), generate) if source == target else None


register_model(Bundle)(models.OpaqueModel)
register_model(Rows)(models.OpaqueModel)
infer_getattr(_Fields)
lower_getattr_generic(Bundle)(_field)
_define(operator.getitem, _get, lambda item: (item, types.intp), types.intp)
_define(operator.setitem, _set, lambda item: (types.none, types.intp, item), types.intp, types.Any)
_define(len, _length, lambda _: (types.intp,))

if TYPE_CHECKING:

    def bare(bundle: T) -> T:
        """In a kernel: a pointer that reads like the tuple, valid until that kernel returns."""

    def copy_rows(source: Any, target: Any, count: int) -> None:
        """In a kernel: copy `count` rows, from the record `source` on, to `target` and on."""

else:
    bare, copy_rows = intrinsic(_bare), intrinsic(_copy_rows)
