"""How the kernels are compiled.

numba keys its cache by a kernel's own file, so a kernel calls no function of another file.
"""

from collections.abc import Callable
from typing import Any

import numba

_njit: Callable[..., Callable[[Callable[..., Any]], Any]] = numba.njit  # its stubs lack options

kernel = _njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
step = _njit(error_model="numpy", no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=False)
"""For a function that only kernels call. It allocates nothing, so it counts no references."""


def compiled(function: Any, *examples: object) -> Callable[..., Any]:
    """The machine code for arguments like these. Calling it skips the check of their types."""
    return function.compile(tuple(map(numba.typeof, examples)))
