"""The shape of a net's flow of tokens, resources left out."""

from libc.stdint cimport int64_t, uint8_t
from libcpp.pair cimport pair

from petrisched.engine.firing cimport Group

cdef enum:
    NEW
    OPEN
    CLOSED


cdef int64_t next_source(CompiledNet net, int32_t node, size_t i) noexcept:
    """The i-th node that tokens come from, or -1. Nodes are the transitions, then the places."""
    if node < net.transition_count:
        return net.transition_count + net.consumed[node][i].place if i < net.consumed[node].size() else -1
    node -= net.transition_count
    return net.producers[node][i] if i < net.producers[node].size() and not net.is_resource[node] else -1


cdef int sort_by_flow(Flow flow) except -1:
    cdef CompiledNet net = flow.net
    cdef vector[uint8_t] status = vector[uint8_t](net.transition_count + net.place_count, NEW)
    cdef vector[pair[int32_t, size_t]] path
    cdef int32_t root, node
    cdef int64_t source
    flow.acyclic = True
    for root in range(net.transition_count):
        if status[root] == NEW:
            status[root] = OPEN
            path.push_back(pair[int32_t, size_t](root, 0))
        while not path.empty():
            node = path.back().first
            source = next_source(net, node, path.back().second)
            path[path.size() - 1] = pair[int32_t, size_t](node, path.back().second + 1)
            if source < 0:
                status[node] = CLOSED
                path.pop_back()
                if node < net.transition_count:
                    flow.order.push_back(node)
            elif status[source] == OPEN:
                flow.acyclic = False
            elif status[source] == NEW:
                status[source] = OPEN
                path.push_back(pair[int32_t, size_t](source, 0))
    return 0


cdef bint each_consumes(CompiledNet net) noexcept:
    cdef int32_t t, places
    cdef Group arc
    for t in range(net.transition_count):
        places = 0
        for arc in net.consumed[t]:
            places += not net.is_resource[arc.place]
        if not places:
            return False
    return True


cdef bint is_choice_free(CompiledNet net) except -1:
    cdef int32_t p, t
    cdef Group arc
    for p, place in enumerate(net.net.places):
        if net.is_resource[p]:
            if net.producers[p].size() or net.consumers[p].size():
                return False
        elif net.consumers[p].size() > 1 or place.tokens + net.producers[p].size() != 1:
            return False
        elif net.consumers[p].empty() != (net.goal_least[p] == 1) or net.goal_least[p] > 1:
            return False
    for t in range(net.transition_count):
        if net.produced[t].empty() or (
            net.inputs[t].size() - net.consumed[t].size() != net.outputs[t].size() - net.produced[t].size()
        ):
            return False
        for arc in net.inputs[t]:
            if net.is_resource[arc.place]:
                if arc.count > net.goal_least[arc.place]:
                    return False
            elif arc.count > 1 or net.consumers[arc.place].empty() or net.consumers[arc.place][0] != t:
                return False
        for arc in net.produced[t]:
            if arc.count > 1:
                return False
    return True


cdef class Flow:
    def __init__(self, CompiledNet net not None):
        self.net = net
        sort_by_flow(self)
        self.terminates = self.acyclic and each_consumes(net)
        self.choice_free = self.terminates and is_choice_free(net)

    @property
    def transitions(self):
        """`order`, for Python code."""
        return self.order
