"""The solver edits, written by `adp build`. Its source is in the folder `grammar`."""

from adp.authoring.packages import open_package as _open_package

edits = solver = _open_package(__name__)

__all__ = ['edits', 'solver']
