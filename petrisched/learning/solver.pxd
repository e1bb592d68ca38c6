cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.learning.brancher cimport Brancher
from petrisched.learning.conflict_analysis cimport ConflictAnalysis
from petrisched.learning.propagator cimport Scope, Solution
from petrisched.learning.propagators.clauses cimport Clauses
from petrisched.learning.propagators.precedences cimport Precedences
from petrisched.learning.trail cimport Literal, Trail
from petrisched.runtime.control cimport Control


cpdef enum Status:
    PAUSED  # the work or the conflicts that were allowed are spent, or the run must end
    FOUND  # a solution, which is now the guide
    EXHAUSTED  # no solution in the scope has an objective of at most the limit


cdef struct Subscriber:
    void* propagator
    int item


@cython.final
cdef class Solver:
    cdef readonly Trail trail
    cdef readonly list propagators
    cdef Brancher brancher
    cdef ConflictAnalysis analysis
    cdef Scope scope
    cdef Clauses clauses
    cdef Precedences precedences
    cdef Control control
    cdef vector[void*] queue, restless  # the propagators again, borrowed
    cdef vector[vector[Subscriber]] subscribers  # by side
    cdef vector[int] domains  # by side
    cdef int objective  # its side
    cdef readonly int limit
    cdef dict sides_by_name  # of the order literals

    cdef size_t heard  # how many of the trail's steps the propagators know of
    cdef bint is_exhausted, is_stopped, hears_undo
    cdef readonly int64_t conflicts
    cdef int64_t restart_at, restarts, next_poll, memory
    cdef int most_learned
    cdef size_t settled  # steps that the root has taken since the edges were last simplified
    cdef int restart_unit  # in conflicts
    cdef bint follows_luby  # or else restarts at a fixed pace
    cdef bint has_splits
    cdef public int aim  # a tighter limit to try first, or -1
    cdef public object observer  # is called with each step's propagator, explanation and literal
    cdef bint is_observed
    cdef public size_t longest_shared  # learned nogoods up to this size are kept in `shared` for other solvers
    cdef vector[vector[Literal]] shared

    # Begin again within the scope, under these facts.
    cdef int load(self, vector[Literal]& facts, int limit) except -1 nogil
    # Go back to the root, and add a fact there.
    cdef int assert_fact(self, Literal fact) except -1 nogil
    cdef int search(self, int64_t until_effort, int64_t until_conflicts) except -1 nogil
