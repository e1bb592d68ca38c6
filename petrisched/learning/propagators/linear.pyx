"""Linear constraints: budgets, goals and the objective. The slack that the lower bounds leave caps each term."""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator, Scope
from petrisched.learning.trail cimport Literal, Reason, Trail, bound_before, imply, refute


# A negative weight is a positive one on the variable's negation.
cdef struct Term:
    int side
    int64_t weight


cdef struct Sum:
    int first
    int end
    int64_t most
    bint has_changed


@cython.final
cdef class Linear(Propagator):
    cdef vector[Term] terms
    cdef vector[Sum] sums
    cdef vector[int] changed

    @staticmethod
    def suits(model):
        return bool(model.linears)

    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        for weights, most in model.linears:
            first = self.terms.size()
            for variable, weight in weights.items():
                if weight:
                    self.terms.push_back(Term(2 * variable + (weight < 0), abs(weight)))
                    self.subscriptions.append((self.terms.back().side, self.sums.size()))
            self.sums.push_back(Sum(first, self.terms.size(), most, False))
        self.changed.reserve(self.sums.size())

    cdef int post(self, Scope scope) except -1 nogil:
        cdef size_t k
        for k in range(self.sums.size()):
            self.notify(k)
        return True

    cdef void notify(self, int item) noexcept nogil:
        if not self.sums[item].has_changed:
            self.changed.push_back(item)
        self.is_awake = self.sums[item].has_changed = True

    cdef int propagate(self) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef Sum* total
        cdef Term* term
        cdef int64_t slack, most
        cdef int k, index, side
        while not self.changed.empty():
            index = self.changed.back()
            self.changed.pop_back()
            total = &self.sums[index]
            total.has_changed, slack = False, total.most
            self.trail.effort += 10 + 3 * (total.end - total.first)
            for k in range(total.first, total.end):
                slack -= self.terms[k].weight * bound[self.terms[k].side]
            if slack < 0:
                return refute(self.trail, Reason(self.index, index, -1, 0, 0))
            for k in range(total.first, total.end):
                term = &self.terms[k]
                side = term.side
                if term.weight * (-<int64_t>bound[side ^ 1] - bound[side]) > slack:
                    most = bound[side] + slack // term.weight
                    imply(self.trail, Literal(side ^ 1, -most), Reason(self.index, index, k, 0, 0))
        return True

    cdef int explain(self, Reason* reason, Literal literal, int position, vector[Literal]& into) except -1 nogil:
        """What the sum exceeds its limit by is spent on leaving terms out, and then on weakening one."""
        cdef Sum* total = &self.sums[reason.a]
        cdef int64_t excess = -total.most - 1, share
        cdef size_t first = into.size(), kept = first, j
        cdef Term* term
        cdef int k, value
        for k in range(total.first, total.end):
            term = &self.terms[k]
            value = 1 - literal.value if k == reason.b else bound_before(self.trail, term.side, position)
            excess += term.weight * value
            if k != reason.b and value > self.trail.root[term.side]:
                into.push_back(Literal(k, value))
        for j in range(first, into.size()):
            term, value = &self.terms[into[j].side], into[j].value
            share = term.weight * (<int64_t>value - self.trail.root[term.side])
            if share <= excess and value > self.trail.wanted[term.side]:
                excess -= share
            else:
                into[kept] = into[j]
                kept += 1
        into.resize(kept)
        for j in range(first, kept):
            term, value = &self.terms[into[j].side], into[j].value
            share = 0 if value <= self.trail.wanted[term.side] else excess // term.weight
            excess -= share * term.weight
            into[j] = Literal(term.side, value - share)
        self.trail.effort += 8 * (total.end - total.first)
        return 0
