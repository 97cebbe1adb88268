"""The one way in which objects reach `adp.plot`, which depends on them and on Matplotlib."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(picture: str, /, *arguments: Any, **options: Any) -> Figure:
    """Calls the function of `adp.plot` that has this name."""
    figure: Figure = getattr(import_module("adp.plot"), picture)(*arguments, **options)
    return figure
