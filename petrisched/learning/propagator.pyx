cimport cython


@cython.final
cdef class Solution:
    @staticmethod
    def of_times(values):
        """A guide that need not be a solution."""
        cdef Solution guide = Solution()
        guide.values, guide.bounds = values, [side for value in values for side in (value, -value)]
        guide.ranks.resize(len(values))
        return guide

    def clone(self):
        cdef Solution clone = Solution()
        clone.copy(self)
        return clone

    cdef int copy(self, Solution other) except -1 nogil:
        self.values = other.values
        self.ranks = other.ranks
        self.bounds = other.bounds
        self.objective = other.objective
        return 0


@cython.final
cdef class Scope:
    def __init__(self, model):
        self.guide = Solution()
        self.is_free.assign(len(model.tasks), True)
        self.is_confined.resize(len(model.tasks))


cdef class Propagator:
    """`earlier` has the propagators that were made before this one, by class."""

    @staticmethod
    def suits(model):
        return True

    def __init__(self, model, Trail trail, dict earlier):
        self.trail, self.index, self.subscriptions = trail, len(earlier), []

    cdef int load(self, Scope scope) except -1 nogil:
        return True

    cdef int post(self, Scope scope) except -1 nogil:
        return True

    cdef void notify(self, int item) noexcept nogil:
        self.is_awake = True

    cdef int propagate(self) except -1 nogil:
        return True

    cdef void backtrack(self) noexcept nogil:
        pass

    cdef int explain(self, Reason* reason, Literal literal, int position, vector[Literal]& into) except -1 nogil:
        cdef int k
        for k in range(reason.a, reason.b):
            into.push_back(self.trail.premises[k])
        return 0

    cdef int check(self, bint* broken) except -1 nogil:
        return True
