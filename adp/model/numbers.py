"""Checks numbers and arrays that users pass."""

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError
from adp.sequences.arrays import is_array, plain_array

_DTYPES = {"int": np.int64, "bool": np.int64, "float": np.float64, "number": np.float64}


def number_array(value: Any, kind: str, rank: int, what: str, copy: bool = True) -> NDArray[Any]:
    """A contiguous array of int64 or float64, or an error that begins with `what`."""
    wanted = {"int": "whole number", "bool": "truth value"}.get(kind, "number")
    shape = f"a {wanted}" if rank == 0 else f"a list or array of {wanted}s with {rank} axis(es)"
    try:
        array = np.asarray(_unwrapped(value, rank))
        if array.dtype == object and not any(e is None or isinstance(e, str) for e in array.flat):
            array = array.astype(np.float64)
    except InputError as error:
        raise InputError(f"in {what}, {error}") from None
    except (ValueError, TypeError, OverflowError):
        raise InputError(
            f"{what} must be {shape}; this one is ragged or holds other things"
        ) from None
    if array.size == 0 and array.ndim < rank:
        array = array.reshape((0,) * rank)
    if array.dtype.kind not in "biuf" or array.ndim != rank:
        raise InputError(f"{what} must be {shape}, not {_brief(value)}")
    if array.dtype.kind == "f" and np.isnan(array).any():
        raise InputError(f"{what} holds NaN")
    if kind in ("int", "bool"):
        _check_ints(array, kind, what)
    return array.astype(_DTYPES[kind], order="C", copy=copy)


def _unwrapped(value: Any, rank: int) -> Any:
    """`value` with plain arrays in place of other libraries', as a whole or row by row."""
    if is_array(value):
        return plain_array(value, table=rank > 1)
    if hasattr(value, "__next__"):
        value = list(value)
    if rank > 1 and isinstance(value, list | tuple):
        return [_unwrapped(row, rank - 1) for row in value]
    return value


def _check_ints(array: NDArray[Any], kind: str, what: str) -> None:
    if array.size == 0 or (kind == "int" and array.dtype.kind in "bi" and array.itemsize < 8):
        return
    if array.dtype.kind == "f" and (broken := array[array != np.floor(array)]).size:
        raise InputError(f"{what} must be whole, but holds {broken.flat[0]}")
    low = array.min().item()
    high = 0 if kind == "int" and array.dtype.kind == "i" else array.max().item()
    if kind == "bool" and (low < 0 or high > 1):
        raise InputError(f"{what} must be True or False, not {low if low < 0 else high}")
    if max(-low, high) >= (2**53 if array.dtype.kind == "f" else 2**63):
        raise InputError(
            f"{what} overflows: integers have 64 bits, and it holds {max(low, high, key=abs)}"
        )


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype} with shape {value.shape}"
    text = repr(value)
    return text if len(text) < 40 else f"{text[:37]}..."


def is_normal(value: Any) -> bool:
    """False for a float that is infinite, or so small that it has lost digits."""
    return type(value) is not float or value == 0 or sys.float_info.min <= abs(value) < math.inf
