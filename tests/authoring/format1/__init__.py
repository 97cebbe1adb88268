"""The solver runs, written by `adp build`. Its source is in the folder `grammar`."""

from adp.authoring.packages import open_package as _open_package

runs = solver = _open_package(__name__)

__all__ = ['runs', 'solver']
