"""How the kernels are compiled.

numba keys its cache by a kernel's own file, so a kernel calls no function of another file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

_numba: Any = numba  # its stubs lack the options
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    return cast(Function, _numba.njit(function, cache=True, nogil=True, **_OPTIONS))


def step(function: Function) -> Function:
    """For a function that only kernels call. It allocates nothing, so it counts no references."""
    return cast(Function, _numba.njit(function, no_cpython_wrapper=True, _nrt=False, **_OPTIONS))


def machine_code(function: Function, *examples: object) -> Function:
    """A kernel for arguments like these. Calling it skips the check of their types."""
    return cast(Function, cast(Any, function).compile(tuple(map(_numba.typeof, examples))))
