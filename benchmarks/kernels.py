"""The generated kernels against the hand-tuned libraries, and two threads against one."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import edlib
import parasail
import pyopal
import RNA
from Bio.Align import PairwiseAligner
from rapidfuzz.distance import Levenshtein

import adp
from adp.io import read_sequences
from benchmarks.harness import Row, has_avx512, letters, race, speed_row

DNA = {"match": 2, "mismatch": -3, "gap_open": -5, "gap_extend": -2}
PROTEIN = {"mode": "local", "matrix": "BLOSUM62", "gap_open": -11, "gap_extend": -1}
PARASAIL_MODES = {"global": "nw", "local": "sw"}

Peers = dict[str, Callable[[], object]]


def measure(data: Path) -> Iterator[Row]:
    genomes = data / "genomes"
    pair = tuple(letters(genomes / f"MT-{name}.fa").upper() for name in ("human", "orang"))
    records = read_sequences(data / "proteins" / "ecoli_k12_swissprot.fasta")
    proteins = [each.sequence.replace("U", "X") for each in records]  # BLOSUM62 has no U.
    yield from dna_scores("1 kb", pair[0][1000:2000], pair[1][430:1430])
    yield from dna_scores("mitochondria", *pair)
    yield from tracebacks(*pair)
    yield from protein_pairs(proteins)
    yield from protein_batches(proteins)
    yield edit_distance("mitochondria", *pair)
    near = (each.sequence.upper() for each in read_sequences(genomes / "hg38_chm13_51kb.fasta"))
    yield edit_distance("51 kb pair", *near)
    yield nussinov(data)
    yield short_call()
    slices = [letters(genomes / f"H_pylori{name}_Eslice.fasta") for name in ("26695", "J99")]
    yield from two_threads(proteins, slices)


def against(work: str, ours: Callable[[], object], peers: Peers, target: float) -> Row:
    """The peer is the fastest of those that give our answer. One run of each picks three."""
    answer = ours()
    right = {name: run for name, run in peers.items() if run() == answer}
    assert right, f"{work}: no peer gives {answer}"
    trial = dict(zip(right, race(*right.values(), rounds=1), strict=True))
    names = sorted(trial, key=trial.__getitem__)[:3]
    own, *theirs = race(ours, *(right[name] for name in names))
    peer, name = min(zip(theirs, names, strict=True))
    return speed_row(work, own, name, peer, target)


def parasail_kernels(stem: str, widths: tuple[int, ...], *arguments: object) -> Peers:
    names = [f"{stem}_{way}_{bits}" for way in ("striped", "scan", "diag") for bits in widths]

    def run(name: str) -> object:
        result = getattr(parasail, name)(*arguments)
        if "trace" in name and not result.saturated:
            assert result.cigar.len
        return None if result.saturated else result.score

    return {f"parasail `{name}`": partial(run, name) for name in names}


def dna_scores(size: str, x: str, y: str) -> Iterator[Row]:
    matrix = parasail.matrix_create("ACGT", 2, -3)
    for mode, stem in PARASAIL_MODES.items():
        solver = adp.aligner(mode=mode, **DNA)
        peers = parasail_kernels(stem, (8, 16, 32), x, y, 5, 2, matrix)
        target = 2 if has_avx512() else 1.1
        yield against(f"DNA score, {mode}, {size}", lambda s=solver: s(x, y).score, peers, target)


def tracebacks(x: str, y: str) -> Iterator[Row]:
    matrix = parasail.matrix_create("ACGT", 2, -3)

    def traced(solver: adp.Solver) -> int:
        best = solver(x, y).best
        assert best.cigar
        return best.score

    for (mode, stem), bits in zip(PARASAIL_MODES.items(), (32, 16), strict=True):
        peers = parasail_kernels(f"{stem}_trace", (bits,), x, y, 5, 2, matrix)
        ours = partial(traced, adp.aligner(mode=mode, **DNA))
        yield against(f"DNA traceback, {mode}, mitochondria", ours, peers, 2)


def protein_pairs(proteins: list[str]) -> Iterator[Row]:
    """Unrelated proteins fit parasail's 8-bit lanes, and related ones do not."""
    solver = adp.aligner(**PROTEIN)
    x, *others = sorted(proteins, key=lambda each: abs(len(each) - 1037))[:60]
    ranked = sorted(others, key=lambda each: solver(x, each).score)
    for kind, y in (("unrelated", ranked[len(ranked) // 2]), ("related", ranked[-1])):
        peers = parasail_kernels("sw", (8, 16), x, y, 11, 1, parasail.blosum62)
        work = f"Protein pair, {kind}, {len(x)} x {len(y)}"
        yield against(work, lambda y=y: solver(x, y).score, peers, 1)


def protein_batches(proteins: list[str]) -> Iterator[Row]:
    solver, batch = adp.aligner(**PROTEIN), adp.Batch(proteins)
    opal = pyopal.Aligner("BLOSUM62", gap_open=11, gap_extend=1)
    database = pyopal.Database(proteins)

    def theirs(query: str, overflow: str) -> list[int]:
        found = opal.align(query, database, mode="score", algorithm="sw", overflow=overflow)
        return [each.score for each in found]

    for size in (300, 1000):
        query = min(proteins, key=lambda each: abs(len(each) - size))
        peers: Peers = {f"pyopal `{o}`": partial(theirs, query, o) for o in ("simple", "buckets")}
        work = f"{len(query)} aa against {len(proteins):,} proteins"
        yield against(work, lambda q=query: solver.scores(q, batch).tolist(), peers, 1.5)


def edit_distance(size: str, x: str, y: str) -> Row:
    peers: Peers = {
        "edlib": lambda: edlib.align(x, y)["editDistance"],
        "RapidFuzz": lambda: Levenshtein.distance(x, y),
        "RapidFuzz with `score_hint`": lambda: Levenshtein.distance(x, y, score_hint=32),
    }
    return against(f"Edit distance, {size}", lambda: adp.distance(x, y), peers, 1)


def nussinov(data: Path) -> Row:
    records = read_sequences(data / "rna" / "archiveII_23s_full.dbn")
    rna = next(each.sequence for each in records if each.name == "23s_B.subtilis")
    assert adp.fold(rna).score == 1122
    answers = set()
    ours, peer = race(
        lambda: answers.add(adp.fold(rna).score),
        lambda: answers.add(RNA.maximum_matching(rna)),
        rounds=2,
    )
    assert answers == {1122}
    return speed_row("Nussinov, 23S rRNA", ours, "ViennaRNA `maximum_matching`", peer, 150)


def short_call() -> Row:
    x, y, solver = "GATTACAGAT", "GACTATAGTT", adp.aligner(**DNA)
    theirs = PairwiseAligner(
        match_score=2, mismatch_score=-3, open_gap_score=-5, extend_gap_score=-2
    )
    peers: Peers = {"Biopython `score`": lambda: theirs.score(x, y)}
    return against("A call on two 10-letter strings", lambda: solver(x, y).score, peers, 1)


def two_threads(proteins: list[str], slices: list[str]) -> Iterator[Row]:
    batch, query = adp.Batch(proteins), min(proteins, key=lambda each: abs(len(each) - 1000))
    works = {
        "the protein batch": (PROTEIN, 25, lambda solver: solver.scores(query, batch).tolist()),
        "the H. pylori pair": (DNA, 1, lambda solver: solver(*slices).score),
    }
    for work, (scoring, rounds, ask) in works.items():
        answers: list[object] = []
        solvers = [adp.aligner(**scoring).using(threads=count) for count in (2, 1)]
        runners = (lambda s=each, ask=ask, to=answers: to.append(ask(s)) for each in solvers)
        two, one = race(*runners, rounds=rounds)
        assert all(each == answers[0] for each in answers)
        yield speed_row(f"Two threads, {work}", two, "one thread", one, 1.7)
