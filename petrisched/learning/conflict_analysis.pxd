cimport cython
from libcpp.vector cimport vector

from petrisched.learning.propagators.clauses cimport Clauses
from petrisched.learning.trail cimport Literal, Trail


@cython.final
cdef class ConflictAnalysis:
    cdef Trail trail
    cdef Clauses clauses
    cdef vector[void*] propagators  # borrowed from the solver

    cdef vector[Literal] nogood  # the latest literal first, then the next latest
    cdef int levels  # how many decision levels it spans
    cdef int backjump_level
    cdef vector[Literal] involved  # all that took part, for the brancher

    cdef vector[int] wanted_step  # by side: the step since which the wanted literal has held, or -1
    cdef vector[int] sides, at_level, follows
    cdef vector[Literal] literals

    # Turn the trail's conflict into a nogood. It is empty if the root itself is infeasible.
    cdef int analyse(self) except -1 nogil
