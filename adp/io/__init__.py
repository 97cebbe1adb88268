"""Files in and out: one reader for every verb, which tells formats and encodings by content.

`read_sequences` keeps letter case. A verb reads through `read_argument` or `read_arguments`, which
put sequence files in upper case, so that a soft-masked file gives the plain file's answer.
"""

from adp.io.arguments import read_argument, read_arguments
from adp.io.decoding import Source, read_text, stream_text
from adp.io.matrices import load_matrix, matrix_names
from adp.io.sequences import read_sequences
from adp.io.trees import read_tree, read_trees
from adp.io.writing import atomic_write, format_fasta, tsv_field
from adp.sequences.alphabets import Alphabet, guess_alphabet, reverse_complement
from adp.sequences.matrix import Matrix
from adp.sequences.records import Record, as_text

__all__ = [
    "Alphabet",
    "Matrix",
    "Record",
    "Source",
    "as_text",
    "atomic_write",
    "format_fasta",
    "guess_alphabet",
    "load_matrix",
    "matrix_names",
    "read_argument",
    "read_arguments",
    "read_sequences",
    "read_text",
    "read_tree",
    "read_trees",
    "reverse_complement",
    "stream_text",
    "tsv_field",
]
