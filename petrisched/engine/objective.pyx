"""The terms of a net's objective, in the form that searches add up."""

cimport cython


@cython.final
cdef class Objective:
    def __init__(self, net):
        cdef int32_t t
        self.durations = [transition.duration for transition in net.transitions]
        self.per_firing.resize(self.durations.size())
        for term in net.objective:  # they are in the order of the transitions
            if term.kind == "makespan":
                self.per_time = term.weight
                continue
            self.prices_firings |= term.weight > 0
            t = net.transition_index[term.transition]
            if term.kind == "count":
                self.per_firing[t] = term.weight
            elif term.weight:
                self.first_late.resize(t + 1, self.lates.size())
                self.lates.push_back(Late(term.weight, term.due))
        self.first_late.resize(self.durations.size() + 1, self.lates.size())

    cdef int64_t price(self, int32_t t, int64_t start) noexcept nogil:
        cdef int64_t value = self.per_firing[t]
        cdef size_t i
        for i in range(self.first_late[t], self.first_late[t + 1]):
            value = plus(value, self.lates[i].weight, max(0, start + self.durations[t] - self.lates[i].due))
        return value
