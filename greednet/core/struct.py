"""Named arrays and numbers that kernels receive as one pointer.

A named tuple of forty arrays is copied at every call between kernels and takes seconds to
compile into each of them. A `Struct` reads the same in a kernel (`state.sizes[k]`), its numbers
can be assigned there, and it costs one register.

`AttributeTemplate` and the array's construction have no counterpart in `numba.extending`. They are
why the package has an upper bound on numba's version.
"""

from typing import Annotated, Any, ClassVar, get_args, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from greednet.core.cache import digest, module_digest
from greednet.core.jit import Context, Signature, Values

Ints = Annotated[np.ndarray, np.int64, 1]
Ints2 = Annotated[np.ndarray, np.int64, 2]
Ints3 = Annotated[np.ndarray, np.int64, 3]
Ints4 = Annotated[np.ndarray, np.int64, 4]
Floats = Annotated[np.ndarray, np.float64, 1]
Floats2 = Annotated[np.ndarray, np.float64, 2]
Singles = Annotated[np.ndarray, np.float32, 1]
Singles2 = Annotated[np.ndarray, np.float32, 2]
# Unsigned, because numba checks every signed index for being negative.
Indices = Annotated[np.ndarray, np.uint32, 1]
Offsets = Annotated[np.ndarray, np.uint64, 1]
Offsets2 = Annotated[np.ndarray, np.uint64, 2]
Bytes = Annotated[np.ndarray, np.uint8, 1]

_WORD = ir.IntType(64)
_OWN_DIGEST = module_digest(globals())


class StructType(types.Type):
    """numba's view of a `Struct`: for each field, its first word and its type."""

    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.fields = fields
        # The name is all that a cached kernel's signature knows of the layout.
        super().__init__(f"{name}_{digest(_OWN_DIGEST, fields)[:12]}")


class Struct:
    """Fields are annotated `int`, `float`, a `Struct`, or `Annotated[ndarray, dtype, ndim]`."""

    _numba_type_: ClassVar[StructType]
    _n_words: ClassVar[int]

    def __init_subclass__(cls) -> None:
        fields: dict[str, tuple[int, Any]] = {}
        offset = 0
        for name, hint in get_type_hints(cls, include_extras=True).items():
            if name.startswith("_"):
                continue
            if get_origin(hint) is Annotated:
                _, dtype, ndim = get_args(hint)
                fields[name] = offset, types.Array(from_dtype(np.dtype(dtype)), ndim, "C")
                offset += ndim
            elif issubclass(hint, Struct):
                fields[name] = offset, hint._numba_type_
            else:
                fields[name] = offset, types.int64 if hint is int else types.float64
                setattr(cls, name, _number(offset, "_words" if hint is int else "_floats"))
            offset += 1
        cls._numba_type_, cls._n_words = StructType(cls.__name__, fields), offset

    def __init__(self, **values: Any) -> None:
        """Numbers start at zero; every other field must be given, and is never rebound."""
        self._words = np.zeros(self._n_words, np.int64)
        self._floats = self._words.view(np.float64)
        self.address = self._words.ctypes.data
        for name, (offset, kind) in self._numba_type_.fields.items():
            if isinstance(kind, types.Array):
                value = np.require(values.pop(name), str(kind.dtype), ["C", "A"])
                self._words[offset : offset + 1 + kind.ndim] = (value.ctypes.data, *value.shape)
            elif isinstance(kind, StructType):
                value = values.pop(name)
                self._words[offset] = value.address
            else:
                value = values.pop(name, 0)
            setattr(self, name, value)
        if values:
            raise TypeError(f"{type(self).__name__} has no field {', '.join(values)}")

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._numba_type_.fields}

    def __setstate__(self, values: dict[str, Any]) -> None:
        Struct.__init__(self, **values)


def _number(offset: int, store: str) -> property:
    return property(
        lambda self: getattr(self, store).item(offset),
        lambda self, value: getattr(self, store).__setitem__(offset, value),
    )


@register_model(StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: object, kind: StructType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:  # type: ignore[override]
        return kind.fields[name][1] if name in kind.fields else None


@unbox(StructType)
def _unbox(kind: StructType, struct: Any, context: Any) -> NativeValue:
    address = context.pyapi.object_getattr_string(struct, "address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return NativeValue(context.builder.bitcast(pointer, _WORD.as_pointer()))


def _slot(builder: ir.IRBuilder, struct: ir.Value, offset: int, element: ir.Type) -> ir.Value:
    return builder.bitcast(builder.gep(struct, [_WORD(offset)]), element.as_pointer())


def _load_fixed(builder: ir.IRBuilder, struct: ir.Value, offset: int, element: ir.Type) -> ir.Value:
    """A load that LLVM may hoist out of loops, as addresses and shapes never change."""
    value = builder.load(_slot(builder, struct, offset, element))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(StructType)
def _get_field(
    context: Context, builder: ir.IRBuilder, kind: StructType, struct: ir.Value, name: str
) -> ir.Value:
    offset, field = kind.fields[name]
    if isinstance(field, StructType):
        return _load_fixed(builder, struct, offset, _WORD.as_pointer())
    if not isinstance(field, types.Array):
        return builder.load(_slot(builder, struct, offset, context.get_value_type(field)))
    element = context.get_data_type(field.dtype)
    shape = [_load_fixed(builder, struct, offset + 1 + axis, _WORD) for axis in range(field.ndim)]
    strides = [_WORD(context.get_abi_sizeof(element))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(field)(context, builder)
    context.populate_array(
        array,
        data=_load_fixed(builder, struct, offset, element.as_pointer()),
        shape=cgutils.pack_array(builder, shape),
        strides=cgutils.pack_array(builder, strides),
        itemsize=strides[-1],
        meminfo=None,
    )
    return array._getvalue()


@lower_setattr_generic(StructType)
def _set_number(
    context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values, name: str
) -> None:
    offset, field = signature.args[0].fields[name]
    value = context.cast(builder, arguments[1], signature.args[1], field)
    builder.store(value, _slot(builder, arguments[0], offset, value.type))
