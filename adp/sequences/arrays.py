"""Turns the arrays of other libraries into NumPy's: masked arrays, Series, DataFrames and tensors.

NumPy is imported only once an array has been met, so calls on strings do not wait for it.
"""

import sys
from collections.abc import Iterable
from typing import Any

from adp.errors import InputError


def is_array(value: object) -> bool:
    """Whether `value` is an array of any library. NumPy's strings are strings."""
    if isinstance(value, str | bytes | memoryview):
        return False
    return hasattr(value, "__array__") or hasattr(value, "tolist")


def is_table(value: object) -> bool:
    """Whether `value` has named columns, as a DataFrame has."""
    return hasattr(value, "columns") and hasattr(value, "__array__")


def plain_array(value: Any, *, table: bool = False) -> Any:
    """An `ndarray` with the items of an array. Masked and missing items are refused.

    A DataFrame stands for its only column, unless a `table` is wanted.
    """
    import numpy as np

    if type(value) is np.ndarray:
        return value
    is_column = is_table(value) and not table
    if is_column and len(value.columns) != 1:
        names = ", ".join(map(repr, getattr(value, "column_names", value.columns)))
        raise InputError(
            f"the {type(value).__name__} has {len(value.columns)} columns ({names:.80}); "
            "give one column, as in frame[name]"
        )
    _check_complete(value)
    if hasattr(value, "detach"):  # A tensor may track gradients, or be on another device.
        value = value.detach()
        value = value.cpu() if hasattr(value, "cpu") else value
    try:
        array = np.asarray(value.tolist() if _has_only_a_list(value) else value)
    except (TypeError, RuntimeError) as error:
        if not hasattr(value, "tolist"):
            raise InputError(f"the {type(value).__name__} gives no NumPy array: {error}") from None
        array = np.asarray(value.tolist())  # NumPy lacks some types, such as bfloat16.
    return array[:, 0] if is_column else array


def items_of(many: Any) -> Iterable[Any]:
    """The items or rows of an array. Any other collection is returned as it is."""
    if not is_array(many):
        return many  # type: ignore[no-any-return]
    array = plain_array(many)
    if array.ndim == 0:
        raise InputError(f"expected several items, not the single value {array.item()!r:.40}")
    return array.tolist() if array.ndim == 1 else list(array)


def holds_letters(array: Any) -> bool:
    """Whether an `ndarray` is one text, with a character or a byte in each item."""
    return array.ndim == 1 and array.dtype.str[1:] in ("u1", "S1", "U1")


def _has_only_a_list(value: object) -> bool:
    return hasattr(value, "tolist") and not hasattr(value, "__array__")


def _check_complete(value: Any) -> None:
    masked = sys.modules.get("numpy.ma")
    if masked and masked.isMaskedArray(value) and b"\1" in masked.getmaskarray(value).tobytes():
        raise InputError(
            "the array's mask hides some items; drop them with .compressed(), "
            "or replace them with .filled(value)"
        )
    if hasattr(value, "isna"):
        import numpy as np

        if (missing := np.argwhere(np.asarray(value.isna()))).size:
            raise InputError(
                f"the {type(value).__name__} has a missing value (NaN or NA) at position "
                f"{missing[0, 0]}; drop it with .dropna(), or replace it with .fillna(value)"
            )
