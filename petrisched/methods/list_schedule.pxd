cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.engine.firing cimport CompiledNet, Group, Marking
from petrisched.methods.incumbent cimport Incumbent

cdef enum:
    FEW_BATCHES = 32


cdef struct Batch:  # tokens that become available together
    int64_t ready_at, count
    int32_t giver  # the position of the firing, or -1


cdef cppclass Tokens:  # of one place
    vector[Batch] batches  # by rising time; none are kept for a place that nothing reads
    size_t first  # the batches before it are used up
    int64_t held
    bint is_read


cdef struct Timing:
    int64_t start
    int32_t waits_for  # the position of the firing, or -1


@cython.final
cdef class ListSchedule:
    cdef CompiledNet net
    cdef Marking start
    cdef vector[Tokens] tokens
    cdef vector[int32_t] goal_places
    cdef vector[int32_t] sequence
    cdef vector[Timing] timings
    cdef int64_t makespan, work
    cdef vector[pair[int64_t, int32_t]] by_start  # each start and position, once sorted

    # Take all firings back.
    cdef int clear(self) except -1 nogil
    cdef bint reaches_goal(self) noexcept nogil
    cdef int sort_by_start(self) except -1 nogil
    # Offer this schedule, which reaches the goal.
    cdef int offer(self, Incumbent incumbent) except -1 nogil


cdef inline int64_t append(ListSchedule schedule, int32_t t) except -2 nogil:
    """Fire `t` as soon as its tokens are available. Return when its outputs are, or -1 if it lacks tokens."""
    cdef Timing timing = Timing(0, -1)
    cdef Group arc
    schedule.work += 4 * schedule.net.inputs[t].size() + 4
    for arc in schedule.net.inputs[t]:
        if schedule.tokens[arc.place].held < arc.count:
            return -1
        wait_for(&schedule.tokens[arc.place], arc.count, &timing)
    for arc in schedule.net.inputs[t]:
        take(&schedule.tokens[arc.place], arc.count, timing.start)
    cdef int64_t end = timing.start + schedule.net.durations[t]
    for arc in schedule.net.outputs[t]:
        give(&schedule.tokens[arc.place], Batch(timing.start + arc.delay, arc.count, schedule.sequence.size()))
        end = max(end, timing.start + arc.delay)
    schedule.sequence.push_back(t)
    schedule.timings.push_back(timing)
    schedule.makespan = max(schedule.makespan, end)
    return end


cdef inline void wait_for(Tokens* tokens, int64_t wanted, Timing* timing) noexcept nogil:
    """Put off the start until that many of the tokens held are available."""
    cdef Batch* batch = tokens.batches.data() + tokens.first
    while wanted > batch.count:
        wanted -= batch.count
        batch += 1
    if batch.ready_at > timing.start:
        timing[0] = Timing(batch.ready_at, batch.giver)


cdef inline void take(Tokens* tokens, int64_t wanted, int64_t start) noexcept nogil:
    """Take the latest tokens that are available, and leave earlier ones to firings that can use them.

    From a long queue take the earliest, which costs no search.
    """
    cdef size_t i = tokens.batches.size()
    cdef Batch* batch
    tokens.held -= wanted
    if not tokens.held:
        tokens.batches.clear()
        tokens.first = 0
    elif i - tokens.first > FEW_BATCHES:
        while wanted > 0:
            batch = &tokens.batches[tokens.first]
            batch.count, wanted = batch.count - wanted, wanted - batch.count
            tokens.first += batch.count <= 0
    else:
        while wanted > 0:
            i -= 1
            batch = &tokens.batches[i]
            if batch.ready_at <= start:
                batch.count, wanted = batch.count - wanted, wanted - batch.count
                if batch.count <= 0:
                    tokens.batches.erase(tokens.batches.begin() + i)


cdef inline int give(Tokens* tokens, Batch batch) except -1 nogil:
    cdef size_t i = tokens.batches.size()
    tokens.held += batch.count
    if not tokens.is_read:
        return 0
    if i > tokens.first and tokens.batches[i - 1].ready_at == batch.ready_at:
        tokens.batches[i - 1].count += batch.count
        tokens.batches[i - 1].giver = batch.giver
        return 0
    tokens.batches.push_back(batch)
    while i > tokens.first and tokens.batches[i - 1].ready_at > batch.ready_at:
        tokens.batches[i], tokens.batches[i - 1] = tokens.batches[i - 1], batch
        i -= 1
    return 0
