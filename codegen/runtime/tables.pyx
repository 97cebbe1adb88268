# cython: boundscheck=False, wraparound=False, cdivision=True
"""Runs generated kernels: gives them memory, inputs and threads, and walks back through their tables."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_GET_SIZE
from cpython.exc cimport PyErr_CheckSignals
from kernel cimport *
from libc.stdlib cimport calloc, free, malloc, qsort, realloc
from libc.string cimport memcmp, memcpy, memset
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

import numpy as np

from adp.analysis import band
from adp.codegen.runtime import checkpoints, threads
from adp.codegen.runtime.faults import Fault, past_budget

include "memory.pxi"
include "containers.pxi"
include "work.pxi"
include "rows.pxi"
include "uses.pxi"
include "grids.pxi"
include "striped.pxi"
include "inter_sequence.pxi"
include "shortcut.pxi"
include "walks.pxi"
