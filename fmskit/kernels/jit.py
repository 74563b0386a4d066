"""How the inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from fmskit.kernels.code_store import CodeStore

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """For a loop that Python calls. It lets other threads run meanwhile, and is kept on disk."""
    loop: Any = njit(nogil=True, error_model="numpy")(function)
    loop._cache = CodeStore(function.__name__)
    return cast(Function, loop)


def helper(function: Function) -> Function:
    """For a function that only compiled code calls, and that makes no arrays.

    Counting references to its arguments would take longer than its work.
    """
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, njit(error_model="numpy", **options)(function))
