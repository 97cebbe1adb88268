# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, auto_pickle=False
"""Runs generated kernels: gives them memory, inputs and threads, and reads solutions from their tables."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_GET_SIZE
from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_FromKindAndData, PyUnicode_KIND, PyUnicode_READ
from kernel cimport *
from memos cimport forget_memos
from libc.math cimport exp, floor, frexp, ldexp
from libc.stdint cimport INT64_MAX, INT64_MIN, uint8_t, uint16_t, uint32_t
from libc.stdlib cimport calloc, free, malloc, qsort, realloc
from libc.string cimport memcpy, memmove, memset
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

import sys

import numpy as np

from adp.analysis import band
from adp.codegen.runtime import checkpoints, threads
from adp.codegen.runtime.faults import Fault, past_budget
from adp.errors import NotApplicable

cdef extern from *:
    """
    typedef __int128 wide __attribute__((aligned(8)));
    """
    # Cython only passes it along, so a narrower type can stand in.
    ctypedef long long wide

cdef enum:
    LONGEST_STEP = 128

cdef int64_t FAR = 1LL << 60

include "memory.pxi"
include "containers.pxi"
include "work.pxi"
include "rows.pxi"
include "uses.pxi"
include "grids.pxi"
include "striped.pxi"
include "inter_sequence.pxi"
include "solutions/derivation.pxi"
include "solutions/forest.pxi"
include "solutions/walker.pxi"
include "solutions/exploration.pxi"
include "solutions/exact.pxi"
include "solutions/traceback.pxi"
include "solutions/k_best.pxi"
include "solutions/sampling.pxi"
include "solutions/memo.pxi"
include "solutions/texts.pxi"
include "solutions/counts.pxi"
include "solutions/lists.pxi"
include "solutions/fronts.pxi"
include "members.pxi"
include "shortcut.pxi"
