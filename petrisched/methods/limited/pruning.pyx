"""The gap rule and the surplus rule, held to the firings for which they stay true under limits.

The gap rule moves a firing forward, in the place of a later one with its effect. Dates allow that, as it
starts in a window. It must not add to a place that guards a firing, nor begin or renew a stay, and if it
has a price it must have no alternative, which might be cheaper.

The surplus rule leaves a firing out, which no date and no objective minds. But its inputs then remain, so a
firing that takes from a place with a guard, a stay or an upper goal may always be of use.
"""

from libc.stdint cimport int32_t

from petrisched.engine.firing cimport NEVER, CompiledNet, Group
from petrisched.engine.limited cimport LimitedNet
from petrisched.engine.zones cimport no_later
from petrisched.heuristics.operations cimport Operations

from petrisched.heuristics.flow import Flow
from petrisched.methods.pruning.surplus import SurplusRule


cdef GapRule limited_gap_rule(ZoneNet zones, Operations operations):
    cdef GapRule rule = GapRule(operations)
    cdef LimitedNet net = zones.net
    cdef vector[uint8_t] place_renews = vector[uint8_t](net.place_count)
    cdef vector[uint8_t] operation_renews = vector[uint8_t](operations.count)
    cdef bint fixed, has_rivals, applies = False
    cdef int32_t o, t
    cdef Group arc
    for t in range(net.transition_count):
        if net.starts_stay[t]:
            operation_renews[operations.operation_of[t]] = True
            for arc in net.inputs[t]:
                place_renews[arc.place] = True
    for t in range(net.transition_count):
        o = operations.operation_of[t]
        fixed, has_rivals = operation_renews[o], operations.alternatives[o].size() > 1
        for arc in net.produced[t]:
            fixed |= net.is_guarded[arc.place]
        for arc in net.consumed[t]:
            fixed |= place_renews[arc.place]
            has_rivals |= zones.takers[arc.place].size() > 1
        if fixed or (has_rivals and zones.objective.has_price(t)):
            rule.length[t] = NEVER
        applies |= rule.length[t] < NEVER
    return rule if applies else None


cdef Rule limited_surplus_rule(ZoneNet zones, control):
    cdef CompiledNet net = CompiledNet(zones.net.net, control.checkpoint)
    cdef int32_t p, t
    cdef Group arc
    for t in range(net.transition_count):
        if zones.net.starts_stay[t]:
            stays = {arc.place for arc in net.inputs[t] if zones.is_stay(arc.place)}
            if stays & {arc.place for arc in net.outputs[t]}:
                return None  # a firing may be there only to renew a stay
    # The rule spares the firings that take from a place whose goal has an upper limit.
    for p in range(net.place_count):
        if zones.net.is_guarded[p] or zones.is_stay(p):
            net.goal_most[p] = min(net.goal_most[p], NEVER - 1)
    for arc in zones.net.at_most:
        net.goal_most[arc.place] = min(net.goal_most[arc.place], arc.count)
    cdef Rule rule = SurplusRule(Operations(Flow(net), control.checked))
    return rule if rule.applies else None


cdef int64_t mark_surplus(Pruning self, Zone zone) except -1 nogil:
    cdef size_t i, kept = 0
    self.zones.snapshot(zone, True, self.marking)
    self.useful = self.zones.moves
    cdef int64_t work = self.surplus.prune(self.marking, self.useful)
    for i in range(self.needless.size()):
        if kept < self.useful.size() and self.useful[kept].transition == self.zones.moves[i].transition:
            kept += 1
        else:
            self.needless[i] = True
    return work


cdef int64_t mark_gaps(Pruning self, Zone zone, const vector[Option]& options) noexcept nogil:
    """Take the firing that ends first. What starts after that, however the stays are pushed, can wait."""
    cdef size_t i, j, width = zone.slack.size(), filler = options.size()
    cdef const int64_t* starts = self.zones.option_starts.data()
    cdef int64_t end, length, gap_end = 0
    cdef int32_t t
    cdef bint counted = False, is_later
    for i in range(options.size()):
        gap_end = max(gap_end, starts[i * width] + 1)
    for i in range(options.size()):
        t = options[i].transition
        end = starts[i * width] + self.gaps.length[t]
        if self.needless[i] or end > gap_end:
            continue
        if end == gap_end:
            if filler == options.size() or no_later(starts + filler * width, starts + i * width, width):
                continue
        if width > 1 and self.zones.net.windows[t][options[i].window].last < NEVER:  # a push might miss it
            continue
        if self.gaps.must_fire(zone.counts, t, &counted):
            gap_end, filler = end, i
    for i in range(options.size() if filler < options.size() else 0):
        is_later, length = i != filler, gap_end - starts[filler * width]
        for j in range(width):
            is_later &= starts[i * width + j] >= starts[filler * width + j] + length
        self.needless[i] = self.needless[i] or is_later
    return counted * (self.gaps.operations.count + self.zones.net.place_count)


cdef class Pruning:
    def __init__(self, ZoneNet zones not None, Operations operations not None, without, control):
        self.zones, self.marking = zones, Marking()
        self.gaps = None if "gaps" in without else limited_gap_rule(zones, operations)
        self.surplus = None if "surplus" in without else limited_surplus_rule(zones, control)
        control.checkpoint()

    cdef int64_t prune(self, Zone zone, vector[Option]& options) except -1 nogil:
        cdef int64_t work = 0
        cdef size_t i, kept = 0
        self.needless.clear()
        self.needless.resize(options.size())
        if self.surplus is not None:
            work += mark_surplus(self, zone)
        if self.gaps is not None:
            work += mark_gaps(self, zone, options)
        for i in range(options.size()):
            options[kept], self.zones.moves[kept] = options[i], self.zones.moves[i]
            kept += not self.needless[i]
        options.resize(kept)
        self.zones.moves.resize(kept)
        return work
