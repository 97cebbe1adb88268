"""Scores two residues by a bilinear form on their feature vectors.

A column's features are the mean of its residues' features, so the same form gives two columns the
mean score of their pairs. In proteins, the neighbours of a residue add features too, because
evolution conserves whether a stretch is buried, a helix or a loop for longer than its letters.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from adp.io import load_matrix
from adp.msa.family import Array, Family
from adp.msa.scoring import Scheme
from adp.msa.task import Task
from adp.sequences.alphabets import AMBIGUOUS_AMINO_ACIDS, AMINO_ACIDS

OCCUPANCY, GAP_RESISTANCE, FIRST_LETTER = 0, 1, 2
"""The indexes of features: a constant 1, the resistance to a gap nearby, and the first letter."""

_AMINO_ACIDS = AMINO_ACIDS[:20]
_PER_MILLE = (78, 16, 57, 67, 40, 73, 23, 58, 62, 90, 22, 44, 46, 37, 50, 62, 56, 70, 14, 35)
# Kyte and Doolittle (1982).
_HYDROPATHY = (
    *(1.8, 2.5, -3.5, -3.5, 2.8, -0.4, -3.2, 4.5, -3.9, 3.8),
    *(1.9, -3.5, -1.6, -3.5, -4.5, -0.8, -0.7, 4.2, -0.9, -1.3),
)
_AMBIGUOUS_AMINO_ACIDS = AMBIGUOUS_AMINO_ACIDS | {"U": "C", "O": "K"}
_AMBIGUOUS_BASES = {"U": "T", "R": "AG", "Y": "CT", "K": "GT", "M": "AC", "S": "CG", "W": "AT"}

# The matrices' shares, and the weights in `_protein_model`, were fitted to the likelihood of the
# true pairs in every other set of the benchmark.
_MATRICES = {"GONNET1992": 0.29, "JOHNSON": 0.2, "STR": 0.11, "RISLER": 0.22}
_REACH = 7


@dataclass(frozen=True)
class Model:
    """Two feature vectors score `x @ form @ y`, and a gap scores `opening + length * extend`.

    `letters` has a feature vector for each code. `context` maps the `traits` of the residues in a
    window to the features that they add to its middle residue. With `form_includes_extend`, every
    residue is taken to have paid `extend` already, and `form` returns it for each pair. A gap then
    pays nothing more for its length, and a free end gap is refunded.
    """

    letters: Array
    form: Array
    opening: float
    extend: float
    free_ends: bool
    traits: Array | None = None
    context: Array | None = None
    form_includes_extend: bool = False

    def features(self, codes: Array) -> Array:
        features = self.letters.take(codes, axis=0)
        if self.traits is not None and len(codes):
            padded = np.zeros((len(codes) + 2 * _REACH, self.traits.shape[1]), np.float32)
            padded[_REACH:-_REACH] = self.traits.take(codes, axis=0)
            shape = len(codes), (2 * _REACH + 1) * padded.shape[1]
            windows = np.ndarray(shape, np.float32, padded, strides=padded.strides)
            features += windows.copy() @ self.context
        return features


def model_for(task: Task) -> Model:
    """The user's scoring, or else log odds that suit distant relatives."""
    if task.scoring is not None or task.family.alphabet == "text":
        return _scheme_model(task.scheme)
    return log_odds_model(task.family)


def log_odds_model(family: Family) -> Model:
    """Scores in natural logarithms, for proteins or nucleotides."""
    return (_nucleotide_model if family.is_nucleotide else _protein_model)(family.letters)


def _scheme_model(scheme: Scheme) -> Model:
    # A forbidden gap is charged as it opens, since so large a score in `form` would swamp the
    # others.
    opening, extend = (scheme.extend, 0) if scheme.forbids_gaps else (scheme.opening, scheme.extend)
    form = np.pad(scheme.pairs, (FIRST_LETTER, 0)).astype(float)
    # A residue also pays for the gaps that it faces: p (1 - q) + (1 - p) q for presences p and q.
    form[OCCUPANCY, OCCUPANCY] = -2 * extend
    letters = np.pad(np.eye(len(scheme.pairs)), ((0, 0), (FIRST_LETTER, 0)), constant_values=1)
    unit = 2.0 ** -math.ceil(math.log2(max(1, scheme.largest_allowed_step) / 8))
    gaps = unit * opening, unit * extend
    return Model(
        _single(letters), _single(unit * form), *gaps, scheme.free_ends, form_includes_extend=True
    )


def _nucleotide_model(letters: str) -> Model:
    # Sequences that are 72% identical, with as many transitions as transversions.
    same, transition, transversion = np.log(4 * np.array([0.72, 0.14, 0.07]))
    scores = np.full((4, 4), transversion)
    scores[range(4), range(4)], scores[range(4), (2, 3, 0, 1)] = same, transition
    mixtures = _mixtures(letters, "ACGT", _AMBIGUOUS_BASES, np.full(4, 0.25))
    form = np.pad(scores, (FIRST_LETTER, 0))
    form[OCCUPANCY, OCCUPANCY] = 0.2
    features = np.pad(mixtures, ((0, 0), (FIRST_LETTER, 0)), constant_values=1)
    return Model(_single(features), _single(form), -4.5, -0.1, True)


def _protein_model(letters: str) -> Model:
    background = np.array(_PER_MILLE) / sum(_PER_MILLE)
    mixtures = _mixtures(letters, _AMINO_ACIDS, _AMBIGUOUS_AMINO_ACIDS, background)
    traits = np.array(
        [
            (value / 3, 2 * (each in "DGNPS"), (each in "AEKLMQR") - (each in "CFITVWY"))
            for each, value in zip(_AMINO_ACIDS, _HYDROPATHY, strict=True)
        ]
    )
    traits -= background @ traits
    hydropathy, looping, helicity = range(3)
    amino_acids = slice(FIRST_LETTER, FIRST_LETTER + len(_AMINO_ACIDS))
    buried, loop, helix, face = range(amino_acids.stop, amino_acids.stop + 4)

    context = np.zeros((2 * _REACH + 1, 3, face + 1))
    context[:, looping, GAP_RESISTANCE] = -0.6 * _window(1, 1)
    context[:, hydropathy, buried] = context[:, looping, loop] = _window(4, 3, 1)
    context[:, helicity, helix] = _window(6, 5, 4, 3, 2, 1)
    context[:, hydropathy, face] = _window(0, 0, 0, 2, 2, 0, 0, 1)  # The same side of a helix.

    form = np.zeros((face + 1, face + 1))
    form[OCCUPANCY, [buried, loop]] = 0.35, -0.32
    form[amino_acids, face] = 0.13 * traits[:, hydropathy]
    form += form.T
    form[amino_acids, amino_acids] = _amino_acid_scores(tuple(background))
    form[[loop, helix, face], [loop, helix, face]] = 0.4, 0.7, 0.28
    form[OCCUPANCY, OCCUPANCY] = 0.25

    features = np.zeros((len(letters), face + 1))
    features[:, :FIRST_LETTER], features[:, amino_acids] = 1, mixtures
    windows = _single(mixtures @ traits), _single(context.reshape(-1, face + 1))
    return Model(_single(features), _single(form), -3.5, -0.06, True, *windows)


@cache
def _amino_acid_scores(frequencies: tuple[float, ...]) -> Array:
    """A blend of published matrices, each with mean 0 and variance 1 over random pairs."""
    background, blend = np.array(frequencies), np.zeros((len(_AMINO_ACIDS),) * 2)
    for name, share in _MATRICES.items():
        matrix = load_matrix(name)
        places = list(map(matrix.alphabet.index, _AMINO_ACIDS))
        scores = matrix.values[np.ix_(places, places)]
        scores = scores - background @ scores @ background
        blend += share * scores / np.sqrt(background @ scores**2 @ background)
    return blend


def _mixtures(letters: str, plain: str, ambiguous: dict[str, str], background: Array) -> Array:
    """Each letter as a mixture of the plain ones. An unknown letter is the background."""
    rows = np.array(
        [[each in ambiguous.get(letter, letter) for each in plain] for letter in letters]
    )
    rows = rows.reshape(-1, len(plain))
    shares = np.where(rows.any(axis=1, keepdims=True), rows, background)
    mixtures: Array = shares / shares.sum(axis=1, keepdims=True)
    return mixtures


def _window(*outwards: int) -> Array:
    """A symmetric window that sums to 1, from its weights at distances 0, 1, 2, ..."""
    half = np.pad(outwards, (0, _REACH + 1 - len(outwards)))
    window: Array = np.append(half[:0:-1], half) / (2 * half.sum() - half[0])
    return window


def _single(values: Array) -> Array:
    return np.ascontiguousarray(values, np.float32)
