"""From a failure to the few claims that caused it.

The failure is a set of claims that cannot hold together. Replacing a claim by those that forced it keeps
that true. This goes on until one claim of the latest choice is left, and then drops claims that follow
from earlier ones.
"""

cimport cython
from libc.stdint cimport INT32_MIN
from libcpp.algorithm cimport sort

from petrisched.methods.project.nogoods cimport HEADER, Header, header_of
from petrisched.methods.project.trail cimport CAPACITY, CHOICE, PRECEDENCE, Step, step_of

cdef int DEEPEST = 6  # steps back, when looking for why a claim follows
cdef int UNKNOWN = INT32_MIN
cdef int DOES_NOT_FOLLOW = INT32_MIN + 1


@cython.final
cdef class Causes:
    def __init__(self, Trail trail, Timetable timetable, Nogoods nogoods):
        self.trail, self.timetable, self.nogoods = trail, timetable, nogoods
        self.wanted.assign(trail.bound.size(), INT32_MIN)
        self.wanted_step.assign(trail.bound.size(), -1)

    cdef int trace(self) except -1 nogil:
        cdef Step* steps = self.trail.steps.data()
        cdef Step* clash = &self.trail.clash
        cdef int step = self.trail.steps.size(), side, value
        self.at_level.assign(self.trail.level_begins.size() + 1, 0)
        self.sides.clear()
        self.involved.clear()
        self.claims.clear()
        if self.timetable.overload.source >= 0:
            self.timetable.explain(self.timetable.overload, -1, step, self.wanted.data(), self.claims)
            self.timetable.overload.source = -1
        else:
            value = self.trail.bound[clash.side ^ 1] if clash.reason.cause == PRECEDENCE else 1 - clash.value
            self.claims.push_back(Claim(clash.side ^ 1, value))
            explain(self, clash, 1 - value, step, True)
        want_claims(self)
        for step in range(step - 1, -1, -1):
            side = steps[step].side
            if self.wanted_step[side] != step:
                continue
            if self.at_level[steps[step].level] == 1:
                break
            value = self.wanted[side]
            self.at_level[steps[step].level] -= 1
            self.wanted[side], self.wanted_step[side] = INT32_MIN, -1
            explain(self, &steps[step], value, step, True)
            want_claims(self)
        self.effort += 2 * self.trail.steps.size() + 20 * self.involved.size()
        return write_nogood(self)


cdef inline int explain(Causes causes, Step* step, int value, int position, bint reward) except -1 nogil:
    """Add to `claims` what forced the step's side up to `value`, which may be less than the step reached."""
    cdef Header* header
    cdef Claim* claims
    cdef int k, activity = step.side >> 1
    if step.reason.cause == PRECEDENCE:
        causes.claims.push_back(Claim(step.reason.source, value - step.reason.begin))
    elif step.reason.cause == CAPACITY:
        if step.side & 1:
            causes.claims.push_back(Claim(step.side, 1 - step.reason.end))
        else:
            causes.claims.push_back(Claim(step.side, step.reason.begin + 1 - causes.timetable.duration[activity]))
        causes.timetable.explain(step.reason, activity, position, causes.wanted.data(), causes.claims)
    else:
        header = header_of(causes.nogoods, step.reason.source)
        claims = <Claim*>header + HEADER
        if reward:
            header.score += causes.nogoods.reward
        for k in range(header.size):
            if claims[k].side != step.side ^ 1:
                causes.claims.push_back(claims[k])
        causes.effort += 20 + 3 * header.size
    return 0


cdef inline int want_claims(Causes causes) except -1 nogil:
    cdef Claim claim
    cdef int step, old
    for claim in causes.claims:
        if claim.value <= causes.wanted[claim.side] or claim.value <= causes.trail.certain[claim.side]:
            continue
        step, old = step_of(causes.trail, claim), causes.wanted_step[claim.side]
        if old < 0:
            causes.sides.push_back(claim.side)
        else:
            causes.at_level[causes.trail.steps[old].level] -= 1
        causes.at_level[causes.trail.steps[step].level] += 1
        causes.wanted[claim.side], causes.wanted_step[claim.side] = claim.value, step
        causes.involved.push_back(claim)
    causes.claims.clear()
    return 0


cdef int write_nogood(Causes causes) except -1 nogil:
    cdef Step* steps = causes.trail.steps.data()
    cdef vector[int]* order = &causes.sides
    cdef int count = 0, k, side, step, level = -1
    for k in range(<int>order.size()):  # the sides make way for their steps
        step = causes.wanted_step[order[0][k]]
        if step >= 0:
            order[0][count] = step
            count += 1
    order.resize(count)
    sort(order.begin(), order.end())
    causes.follows.assign(causes.trail.steps.size(), UNKNOWN)
    causes.nogood.clear()
    causes.levels = causes.level_of_second = 0
    for k in range(count):
        step = order[0][k]
        side = steps[step].side
        if k + 1 < count and order[0][k + 1] == step:
            continue
        if k + 1 == count or not follows(causes, step, causes.wanted[side], step, 0):
            causes.nogood.push_back(Claim(side, causes.wanted[side]))
            causes.levels += steps[step].level != level
            causes.level_of_second, level = max(level, 0), steps[step].level
    for step in order[0]:
        causes.wanted[steps[step].side], causes.wanted_step[steps[step].side] = INT32_MIN, -1
    count = causes.nogood.size()
    for k in range(count // 2):
        causes.nogood[k], causes.nogood[count - 1 - k] = causes.nogood[count - 1 - k], causes.nogood[k]
    return 0


cdef int follows(Causes causes, int position, int value, int limit, int depth) except -1 nogil:
    """Whether a step's claim follows from claims of the nogood that held before `limit`.

    Leaning only on earlier claims rules out two claims that each excuse the other.
    """
    cdef Step* step = &causes.trail.steps[position]
    cdef size_t first = causes.claims.size(), k
    cdef Claim claim
    cdef bint verdict = True
    if causes.follows[position] > DOES_NOT_FOLLOW and causes.follows[position] >= value:
        return True
    if causes.follows[position] == DOES_NOT_FOLLOW or step.reason.cause == CHOICE or depth >= DEEPEST:
        return False
    if causes.at_level[step.level] == 0:
        return False
    explain(causes, step, value, position, False)
    for k in range(first, causes.claims.size()):
        claim = causes.claims[k]
        if claim.value <= causes.trail.certain[claim.side]:
            continue
        if claim.value <= causes.wanted[claim.side] and causes.wanted_step[claim.side] < limit:
            continue
        if not follows(causes, step_of(causes.trail, claim), claim.value, limit, depth + 1):
            verdict = False
            break
    causes.claims.resize(first)
    causes.follows[position] = value if verdict else DOES_NOT_FOLLOW
    causes.effort += 30
    return verdict
