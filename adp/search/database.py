"""`search`: checks its arguments, chooses the method and runs the pipeline."""

import inspect
import sys
from collections.abc import Callable
from itertools import chain
from typing import Any

from adp.errors import InputError
from adp.search.alphabets import DNA, alphabet_named, shared_alphabet
from adp.search.hits import Hit
from adp.search.methods.blast import Blast
from adp.search.methods.blat import Blat
from adp.search.methods.exact import Exact
from adp.search.methods.fasta import Fasta
from adp.search.methods.lossless import Quasar, Swift
from adp.search.methods.method import Method
from adp.search.packing import in_batches, records_of
from adp.search.pipeline import Pipeline, Settings
from adp.search.ranking import Limits
from adp.search.scoring import Scoring
from adp.search.statistics.significance import Significance
from adp.settings import thread_count
from adp.suggestions import unknown
from adp.text.corpus import length_option
from adp.text.strands import signs_of

METHODS: dict[str, type[Method]] = {
    "blast": Blast,
    "fasta": Fasta,
    "blat": Blat,
    "quasar": Quasar,
    "swift": Swift,
    "exact": Exact,
}

# How much of the database tells its alphabet.
_SAMPLE = 1 << 14


def search(
    queries: object,
    database: object,
    method: str = "blast",
    *,
    evalue: float = 10,
    max_targets: int = 500,
    max_per_target: int = 1000,
    strand: str | None = None,
    alphabet: str | None = None,
    composition: bool = True,
    threads: int | None = None,
    progress: Callable[[int], None] | None = None,
    **options: Any,
) -> list[Hit]:
    """The local alignments of each query with the database whose E-value is at most `evalue`.

    `queries` and `database` are each a `pathlib.Path`, a sequence, a mapping of names to sequences,
    or an iterable of sequences or records. The database is read once, a part at a time. `options`
    are the keywords of `Scoring` and those of the method. Hits come query by query, best first,
    with those of one target together. `progress` is called with each number of letters searched.
    """
    scores, tuning = _split_options(method, options)
    if isinstance(evalue, bool) or not isinstance(evalue, int | float) or not evalue > 0:
        raise InputError(f"evalue must be a number above 0, not {evalue!r}")
    limits = Limits(
        min(evalue, sys.float_info.max),
        length_option("max_targets", max_targets),
        length_option("max_per_target", max_per_target),
    )
    asked, targets = list(records_of(queries, "query")), records_of(database, "target")
    sample = next(in_batches((each for each in targets if each.sequence), _SAMPLE), None)
    if sample is None:
        raise InputError("the database is empty")
    if not any(query.sequence for query in asked):
        raise InputError("there is nothing to search for: no query has any letters")
    letters = shared_alphabet(asked, sample) if alphabet is None else alphabet_named(alphabet)
    strands = signs_of(("both" if letters is DNA else "forward") if strand is None else strand)
    if letters is not DNA and strands != "+":
        raise InputError("proteins have only a forward strand")
    settings = Settings(strands, limits, composition, thread_count(threads))
    finder = METHODS[method](Significance(Scoring(letters.name, **scores)), **tuning)
    return Pipeline(finder, settings, asked).run(
        chain(sample, targets), progress or (lambda _: None)
    )


def _split_options(method: str, options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of the scoring scheme, and those of the method."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    of_scoring, of_method = _keywords(Scoring), _keywords(METHODS[method])
    for name in options:
        if name not in of_scoring + of_method:
            if owners := [each for each, kind in METHODS.items() if name in _keywords(kind)]:
                raise InputError(f"{name} is an option of {' and '.join(owners)}, not of {method}")
            raise InputError(unknown("option", name, _keywords(search) + of_scoring + of_method))
    scores = {name: value for name, value in options.items() if name in of_scoring}
    return scores, {name: value for name, value in options.items() if name in of_method}


def _keywords(function: Callable[..., object]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
