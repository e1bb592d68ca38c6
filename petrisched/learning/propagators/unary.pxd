cimport cython
from libc.stdint cimport int64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator
from petrisched.learning.propagators.clauses cimport Clauses
from petrisched.learning.propagators.precedences cimport Precedences
from petrisched.learning.trail cimport Literal, Time


cdef struct Interval:
    Time start
    Time end
    Literal present
    int length  # the least
    int task
    int leaves  # the machine's state after it
    int setups  # where its row of `gaps` begins, which has an entry for each state that comes before it
    int lot  # the first interval of its lot's step, whose intervals are in order
    bint instant
    bint has_choice  # whether its length depends on the state that it finds
    # In a neighbourhood: 2k + 1 for the k-th that is not free, 2k for one confined just before that, else -1.
    int position


cdef struct Resource:
    int first  # its intervals
    int end
    int longest_setup
    bint needs_all_orders
    bint has_lots
    bint is_lazy


cdef struct Entry:
    int64_t key
    int tie
    int interval


@cython.final
cdef class Unary(Propagator):
    cdef Precedences precedences
    cdef Clauses clauses
    cdef vector[Interval] intervals
    cdef vector[Resource] resources
    cdef vector[int] gaps  # the least from an earlier interval's end to this one's start
    cdef vector[int] spans  # and to its end
    cdef unordered_map[int64_t, Literal] orders
    cdef vector[Entry] line
    cdef vector[int] open

    # The literal that says that `a` comes before `b`, if both are present. Only where it has been made.
    cdef Literal before(self, int a, int b) noexcept nogil
