"""The interface of a pruning rule."""


cdef class Rule:
    cdef int64_t prune(self, Marking marking, vector[Move]& moves) except -1 nogil:
        with gil:
            raise NotImplementedError(f"{type(self).__name__} must define the cdef method prune")
