"""Numba's set-up. Importing this takes half a second, so only code that runs very often may."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from pydynare._cache import cache_folder
from pydynare._jit_cache import enable_caching

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first call, and keep the machine code in the user's cache folder.

    Division by zero gives infinity, as in NumPy. The cache follows the function's own file only: after
    changing a kernel that others call, touch their files too.
    """
    folder, config = cache_folder(), vars(numba.config)
    # Numba reads the setting here and not again, so other users of Numba in this process keep theirs.
    before, config["CACHE_DIR"] = config["CACHE_DIR"], str(folder / "numba") if folder else ""
    try:
        dispatcher = _compiled(function, nogil=True)
        if folder and not config["DISABLE_JIT"]:
            enable_caching(dispatcher)
        return dispatcher
    finally:
        config["CACHE_DIR"] = before


def helper(function: _Function) -> _Function:
    """A function that only kernels call. It is cached inside them, and needs no wrapper for Python."""
    return _compiled(function, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _compiled(function: Any, **options: Any) -> Any:
    return numba.njit(error_model="numpy", **options)(function)
