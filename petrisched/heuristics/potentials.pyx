"""A pool of potential bounds. `potential_functions.py` says what they are, and why they are consistent."""

from libc.math cimport fabs

from petrisched.engine.firing cimport NEVER, Group

cdef double EXACT_BELOW = 2.0 ** 52


cdef class Pool(Heuristic):
    def __init__(self, size_t place_count, functions):
        cdef size_t k, p
        cdef double value
        self.consistent = True
        self.functions = list(functions)
        self.size = len(self.functions)
        self.potentials.resize(place_count * self.size)
        self.weights.resize(place_count)
        self.largest_potential.resize(place_count)
        self.largest_weight.resize(place_count)
        self.sums.resize(self.size)
        for k, function in enumerate(self.functions):
            for p, value in function.potentials.items():
                self.potentials[p * self.size + k] = value
                self.largest_potential[p] = max(self.largest_potential[p], fabs(value))
            for p, value in function.weights.items():
                self.weights[p].push_back(Term(k, value))
                self.largest_weight[p] = max(self.largest_weight[p], value)
            self.offsets.push_back(-function.at_goal)
            self.capacities.push_back(function.capacity)
            self.largest_offset = max(self.largest_offset, abs(function.at_goal), function.capacity)

    cdef int64_t estimate(self, Marking marking) except -1 nogil:
        cdef size_t k, size = self.size, bounds = 0
        cdef double* sums = self.sums.data()
        cdef const double* row
        cdef double count, bound, best = 0, total = 0, magnitude = self.largest_offset
        cdef Group group
        cdef Term term
        for k in range(size):
            sums[k] = self.offsets[k]
        for group in marking.groups:
            count, row = group.count, self.potentials.data() + group.place * size
            if self.largest_potential[group.place]:
                magnitude += count * self.largest_potential[group.place]
                for k in range(size):
                    sums[k] += count * row[k]
            if group.delay:
                magnitude += count * group.delay * self.largest_weight[group.place]
                for term in self.weights[group.place]:
                    sums[term.function] += count * group.delay * term.value
        for k in range(size):
            if self.capacities[k]:
                bound = max(sums[k] / self.capacities[k], 0.0)
                best = max(best, bound)
                total += bound
                bounds += 1
            elif sums[k] > 0:
                best = NEVER
        self.mean = total / max(bounds, <size_t>1)
        if magnitude >= EXACT_BELOW:
            with gil:
                return self.exact_estimate(marking)
        # A quotient of whole numbers this small rounds to a whole number only if it is one.
        return <int64_t>best + (<int64_t>best < best)

    cdef int64_t exact_estimate(self, Marking marking) except -1:
        cdef Group group
        groups, best = [(group.place, group.delay, group.count) for group in marking.groups], 0
        for function in self.functions:
            total = -function.at_goal
            for place, delay, count in groups:
                total += count * (function.potentials.get(place, 0) + function.weights.get(place, 0) * delay)
            if function.capacity:
                best = max(best, -(-total // function.capacity))
            elif total > 0:
                return NEVER
        return min(best, NEVER - 1)
