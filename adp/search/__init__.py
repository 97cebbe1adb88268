"""Database search with its statistics, and whole-genome alignment."""

from adp.search.chaining import chain
from adp.search.database import search
from adp.search.genomes.alignment import align_genomes
from adp.search.genomes.blocks import Block, Genome, GenomeAlignment, Segment
from adp.search.hits import Hit
from adp.search.methods.fasta import diagonal_counts, fasta_score
from adp.search.scoring import Scoring
from adp.search.statistics.extreme_values import Gumbel, gumbel
from adp.search.statistics.word_statistics import (
    expected_qgram_hits,
    fasta_score_pvalue,
    longest_match_pvalue,
    qgram_probability,
)

__all__ = [
    "Block",
    "Genome",
    "GenomeAlignment",
    "Gumbel",
    "Hit",
    "Scoring",
    "Segment",
    "align_genomes",
    "chain",
    "diagonal_counts",
    "expected_qgram_hits",
    "fasta_score",
    "fasta_score_pvalue",
    "gumbel",
    "longest_match_pvalue",
    "qgram_probability",
    "search",
]
