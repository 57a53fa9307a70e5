"""How the kernels are compiled, and the processor's instructions that numba has no name for."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types

Function = TypeVar("Function", bound=Callable[..., object])

_numba: Any = numba  # its stubs lack the options
_intrinsic: Any = extending.intrinsic
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_KERNEL_FILES = ("jit.py", "blocks.py", "windows.py", "first_pass.py", "second_pass.py")
_SOURCES = crc32(b"".join(Path(__file__).with_name(name).read_bytes() for name in _KERNEL_FILES))


integer = cast(Callable[[Any], int], np.int64)
"""numba would compile a step once more for each literal or narrower type that it is given."""


def kernel(function: Function) -> Function:
    # numba's cache watches only a kernel's own file, but kernels call steps of the other files.
    function.__qualname__ += f"_{_SOURCES:08x}"
    return cast(Function, _numba.njit(function, cache=True, nogil=True, **_OPTIONS))


def step(function: Function) -> Function:
    """For a function that only kernels call. It allocates nothing, so it counts no references."""
    return cast(Function, _numba.njit(function, no_cpython_wrapper=True, _nrt=False, **_OPTIONS))


def inner_step(function: Function) -> Function:
    """For a step of an innermost loop. A call would copy seven words for each array given."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False, "forceinline": True}
    return cast(Function, _numba.njit(function, **options))


def machine_code(function: Function, *examples: object) -> Function:
    """A kernel for arguments like these. Calling it skips the check of their types."""
    return cast(Function, cast(Any, function).compile(tuple(map(_numba.typeof, examples))))


def constant(array: np.ndarray, dtype: type[np.generic]) -> np.ndarray:
    """Read-only and of one type whatever the index, so that each kernel is compiled only once."""
    view = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view


def _lowest_bit(_: object, number: object) -> object:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


def _highest_bit(_: object, number: object) -> object:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(values[0], ir.IntType(1)(0)))

    return types.int64(types.int64), emit


def _count_bits(_: object, number: object) -> object:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.int64), emit


def _fence(_: object) -> object:
    def emit(_: Any, builder: Any, __: Any, ___: Any) -> None:
        builder.fence("acq_rel")

    return types.void(), emit


def _unpack_four(
    _: object, words: Any, at: object, shift: object, mask: object, out: Any, to: object
) -> object:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        word = ir.IntType(32)
        four = ir.VectorType(word, 4)

        def address(argument: int, ahead: int = 0) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, values[argument])
            index = builder.add(values[argument + 1], ir.IntType(64)(ahead))
            return builder.bitcast(builder.gep(array.data, [index]), four.as_pointer())

        def in_each_lane(value: Any) -> Any:
            first = builder.insert_element(four(None), builder.trunc(value, word), word(0))
            return builder.shuffle_vector(first, first, four(None))

        low, high = (builder.load(address(0, ahead), align=4) for ahead in (0, 4))
        shifts = in_each_lane(values[2])
        spilt = builder.shl(builder.shl(high, four([1] * 4)), builder.sub(four([31] * 4), shifts))
        joined = builder.or_(builder.lshr(low, shifts), spilt)
        builder.store(builder.and_(joined, in_each_lane(values[3])), address(4), align=4)

    return types.void(words, types.int64, types.int64, types.int64, out, types.int64), emit


lowest_bit: Callable[[int], int] = _intrinsic(_lowest_bit)
"""The number of the lowest bit that is set."""
highest_bit: Callable[[int], int] = _intrinsic(_highest_bit)
count_bits: Callable[[int], int] = _intrinsic(_count_bits)
fence: Callable[[], None] = _intrinsic(_fence)
"""Other threads see the reads and writes before this ahead of those after it."""
unpack_four: Callable[[np.ndarray, int, int, int, np.ndarray, int], None] = _intrinsic(_unpack_four)
"""One vector operation: for each of four lanes, out[to + lane] becomes the 64 bits of
words[at + 4 + lane] and words[at + lane], shifted right and masked."""
