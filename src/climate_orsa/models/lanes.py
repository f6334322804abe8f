"""A numba type that holds one number for each of several paths, and works on them with vector instructions.

A compiled step that is written for floats, and does not branch on them, compiles for lanes unchanged. So one
source serves the real world's single path and a valuation's thousands. numba's own loop vectoriser cannot do
this: it gives up on a loop over paths that has loops over model points inside.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable
from numba.np.arrayobj import populate_array

from climate_orsa.models.compiled import FAST_MATH

WIDTH = 16
"""Paths in a set of lanes. A processor with narrower registers takes them in several instructions."""
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class LanesType(types.Type):
    """A plain number that meets lanes goes into all of them."""

    def unify(self, _: Any, other: Any) -> Any:
        return self if isinstance(other, types.Number) else None

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Number) else None


class RecordType(types.Type):
    """Named lanes in memory, which stand in for a NumPy record."""

    def __init__(self, fields: tuple[str, ...]) -> None:
        super().__init__(f"LanesRecord{fields}")
        self.fields = fields


LANES = LanesType("Lanes")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(RecordType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR.as_pointer()))


@lower_cast(types.Number, LanesType)
def _spread(context: Any, builder: Any, source: Any, _: Any, value: Any) -> Any:
    first = builder.insert_element(
        _VECTOR(None), context.cast(builder, value, source, types.float64), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _cast_all(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    pairs = zip(values, signature.args, strict=True)
    return [context.cast(builder, value, kind, signature.return_type) for value, kind in pairs]


def _define(function: Any, build: Callable[..., Any], unary: bool = False) -> None:
    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *_cast_all(context, builder, signature, values))

    def of_one(first: Any) -> Any:
        return LANES if first == LANES else None

    def of_two(first: Any, second: Any) -> Any:
        return of_one(first) or of_one(second)

    type_callable(function)(lambda _: of_one if unary else of_two)
    mixed = (LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)
    for kinds in [(LanesType,)] if unary else mixed:
        lower_builtin(function, *kinds)(lowered)


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, first, second: getattr(builder, instruction)(first, second, flags=FAST_MATH)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _arithmetic(_instruction))
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a))
_define(operator.neg, lambda builder, value: builder.fneg(value), unary=True)
_define(float, lambda _, value: value, unary=True)


def _if_positive(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        test, then, otherwise = _cast_all(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered(">", test, test.type(None)), then, otherwise)

    return (LANES if LANES in (test, then, otherwise) else types.float64)(test, then, otherwise), lowered


def _any_positive(_: Any, test: Any) -> Any:
    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        above = builder.fcmp_ordered(">", context.cast(builder, values[0], test, LANES), _VECTOR(None))
        return builder.icmp_unsigned("!=", builder.bitcast(above, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))

    return types.boolean(test), lowered


def _zero_like(_: Any, value: Any) -> Any:
    return value(value), lambda context, _builder, _signature, _values: context.get_constant_null(value)


def _in_lanes(context: Any, builder: Any, kind: Any, value: Any, first: Any, result: Any) -> Any:
    array, view = (
        context.make_array(kind)(context, builder, value),
        context.make_array(result)(context, builder),
    )
    shape, strides = (cgutils.unpack_tuple(builder, part)[:-1] for part in (array.shape, array.strides))
    data = builder.bitcast(builder.gep(array.data, [first]), _VECTOR.as_pointer())
    populate_array(view, data, shape, strides, context.get_constant(types.intp, 8 * WIDTH), None)
    return view._getvalue()


def _view(layout: str) -> Callable[..., Any]:
    def typed(_: Any, arrays: Any, first: Any) -> Any:
        kinds = [types.Array(LANES, kind.ndim - 1, layout, aligned=False) for kind in arrays]
        result = types.BaseTuple.from_types(kinds, getattr(arrays, "instance_class", None))

        def lowered(context: Any, builder: Any, _: Any, values: Any) -> Any:
            parts = zip(arrays, cgutils.unpack_tuple(builder, values[0]), kinds, strict=True)
            views = [_in_lanes(context, builder, kind, part, values[1], new) for kind, part, new in parts]
            return context.make_tuple(builder, result, views)

        return result(arrays, types.intp), lowered

    return typed


def _record(_: Any, rows: Any, like: Any) -> Any:
    def lowered(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.bitcast(
            context.make_array(rows)(context, builder, values[0]).data, _VECTOR.as_pointer()
        )

    return RecordType(tuple(name for name, _ in like.dtype.members))(rows, like), lowered


@infer_getattr
class _Fields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:
        return LANES if name in record.fields else None


@lower_getattr_generic(RecordType)
def _get(_: Any, builder: Any, record: RecordType, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep(builder, pointer, record.fields.index(name)), align=8)


@lower_setattr_generic(RecordType)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    (record, kind), (pointer, value) = signature.args, values
    field = cgutils.gep(builder, pointer, record.fields.index(name))
    builder.store(context.cast(builder, value, kind, LANES), field, align=8)


# All that follow can be called from compiled code alone.
if_positive: Callable[[float, float, float], float] = intrinsic(_if_positive)
"""The second argument where the first is above zero, and the third elsewhere. Both are worked out."""
any_positive: Callable[[float], bool] = intrinsic(_any_positive)
zero_like: Callable[[float], float] = intrinsic(_zero_like)
"""For a sum that ends up in a named tuple, whose fields numba cannot widen from floats to lanes."""
some_paths: Callable[[Any, int], Any] = intrinsic(_view("A"))
"""A tuple of arrays [..., path], contiguous in the path, as arrays of the lanes that start at a path."""
whole_rows: Callable[[Any, int], Any] = intrinsic(_view("C"))
"""The same, from path 0, for contiguous arrays of just WIDTH paths."""
record: Callable[[Any, Any], Any] = intrinsic(_record)
"""An array [field, WIDTH] as one record, with the field names of the record array that is given."""
