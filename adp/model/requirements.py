"""Holds the parameters and inputs of a call to the grammar's `require` lines."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from adp.analysis.encoding import TokenCodes
from adp.analysis.resolution.requirements import Requirement
from adp.errors import InputError
from adp.ir.expressions import walk
from adp.ir.recurrence import Recurrence
from adp.model import dicts
from adp.model.inputs import Encoded, compared, shown
from adp.model.interpreter import Interpreter
from adp.model.objective import checked


def enforce(
    requirements: Iterable[Requirement],
    recurrence: Recurrence,
    given: Mapping[str, Any],
    inputs: Sequence[Encoded] = (),
) -> None:
    """Raise the message of the first requirement that fails, with the values that it read.

    One that reads a parameter without a value is passed over: whatever needs that value says so.
    """
    pairs = list(zip(recurrence.tracks, inputs, strict=False))
    tracks = {track.name: compared(track, each) for track, each in pairs}
    printed = {track.name: shown(track, each) for track, each in pairs}
    for condition, message, read_tracks, read_parameters in requirements:
        values = {n: given.get(n, recurrence.parameters[n].default) for n in read_parameters}
        if any(value is None for value in values.values()):
            continue
        arrays = {n: np.asarray(v) for n, v in values.items() if recurrence.parameters[n].rank}
        keyed = {
            name: given[name] if name in given else checked(parameter, parameter.default)
            for name in values
            if (parameter := recurrence.parameters[name]).kind in ("dict", "text")
        }
        arrays |= dicts.as_arrays(keyed)
        readers = filter(dicts.reads_keys, walk(condition))
        arrays |= dicts.derived_values(readers, keyed, TokenCodes(()))
        holds = Interpreter({**values, **arrays, **tracks}, printed, False).function(condition)
        if not holds((0,), ()):
            facts = [f"{name} has length {len(tracks[name])}" for name in read_tracks]
            facts += [f"{n} is {_plain(v)}" for n, v in values.items() if n not in arrays]
            raise InputError(f"{message} ({', '.join(facts)})" if facts else message)


def _plain(value: float) -> str:
    return str(value).removesuffix(".0")
