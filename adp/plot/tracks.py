"""What a picture calls the inputs of a problem."""

from collections.abc import Sequence

from adp.errors import InputError
from adp.model.problem import Problem


def track_names(problem: Problem, names: Sequence[str] | None) -> dict[str, str]:
    """For each track, the user's name for its input, or else its own."""
    tracks = list(problem.lengths)
    if names is not None and (isinstance(names, str) or len(names) != len(tracks)):
        raise InputError(f"names must be a list with one for each of {', '.join(tracks)}")
    return dict(zip(tracks, names or tracks, strict=True))
