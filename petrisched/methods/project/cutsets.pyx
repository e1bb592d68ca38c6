"""The store of failed states, by fired set.

A failure says that the activities not yet fired cannot meet the deadline. A state with the same fired
set, no more time left and nothing ending sooner could hand any completion back to the failed one, shifted
in time. So it fails too, whatever its own deadline is.

The store is split into shards, so that growing or forgetting touches little at a time. A shard holds a
hash table and one array of blocks, a block for each fired set:

    block   length, room, the fired set, entries
    entry   time left, worth + 256 * number of items, items
    item    activity, time left after its end, time left after its longest lag
"""

cimport cython
from libc.string cimport memcmp, memcpy, memmove, memset

from petrisched.engine.simd cimport prefetch

cdef enum:
    LENGTH = 0
    ROOM = 1
    HEADER = 2
    ITEM = 3
    WORTHS = 64

cdef int64_t SMALLEST_SHARD = 1 << 18
cdef int64_t LARGEST_SHARD = 1 << 26


@cython.final
cdef class Cutsets:
    def __init__(self, int activities, int64_t memory):
        cdef int count = 1
        while count < 64 and memory // (2 * count) >= SMALLEST_SHARD:
            count *= 2
        self.shards.resize(count)
        self.words = (activities + 31) // 32
        self.shard_bytes = min(LARGEST_SHARD, memory // (count + 2))  # a rebuild holds a second copy of one

    @property
    def bytes(self):
        cdef size_t k, total = 0
        for k in range(self.shards.size()):
            total += self.shards[k].slots.capacity() * sizeof(Slot) + self.shards[k].blocks.capacity() * sizeof(int)
        return total

    cdef void expect(self, uint64_t digest) noexcept nogil:
        cdef Shard* shard = shard_of(self, digest)
        if shard.used:
            prefetch(&shard.slots[<uint32_t>digest & (shard.slots.size() - 1)])

    cdef bint refutes(self, Snapshot* state) noexcept nogil:
        cdef Shard* shard = shard_of(self, state.digest)
        self.effort += 12
        if shard.used == 0:
            return False
        cdef Slot* slot = self.find(shard, state.digest, state.fired)
        if slot.block == 0:
            return False
        cdef int* block = &shard.blocks[slot.block]
        cdef int* entry = block + HEADER + self.words
        cdef int* end = block + block[LENGTH]
        self.effort += 40 + block[LENGTH] // 2
        while entry < end:
            if entry_covers(entry, state):
                return True
            entry += entry_length(entry)
        return False

    cdef int add(self, Snapshot* state, int64_t cost) except -1 nogil:
        cdef Shard* shard = shard_of(self, state.digest)
        cdef int length = 2 + ITEM * state.active_count, worth = 0, k
        cdef size_t room = HEADER + self.words + length
        cdef Slot* slot = NULL
        if shard.used:
            slot = self.find(shard, state.digest, state.fired)
            if slot.block:
                drop_covered(&shard.blocks[slot.block], self.words, state)
                self.effort += shard.blocks[slot.block + LENGTH]
                room = 3 * (shard.blocks[slot.block + LENGTH] + length) // 2
        if 2 * shard.used >= shard.slots.size() or shard.blocks.size() + room > shard.blocks.capacity():
            self.rebuild(shard, room)
            if shard.blocks.size() + room > shard.blocks.capacity():
                return 0  # too large for this store
            slot = self.find(shard, state.digest, state.fired)

        cdef int* block = shard.blocks.data() + slot.block
        if slot.block == 0:
            shard.used += 1
            slot[0] = Slot(<uint32_t>state.digest, shard.blocks.size())
            block = append_block(shard, room)
            block[LENGTH] = HEADER + self.words
            memcpy(block + HEADER, state.fired, self.words * sizeof(int))
        elif block[LENGTH] + length > block[ROOM]:
            slot.block = shard.blocks.size()
            block = <int*>memcpy(append_block(shard, room), block, block[LENGTH] * sizeof(int))
            block[ROOM] = room

        while cost >> worth > 1:
            worth += 1
        cdef int* entry = block + block[LENGTH]
        block[LENGTH] += length
        entry[0], entry[1] = state.deadline - state.now, worth + 256 * state.active_count
        for k in range(state.active_count):
            entry[2 + ITEM * k] = state.active[k].activity
            entry[3 + ITEM * k] = state.deadline - state.active[k].end
            entry[4 + ITEM * k] = state.deadline - state.active[k].clear
        self.effort += 80
        return 0

    cdef Slot* find(self, Shard* shard, uint64_t digest, uint32_t* fired) noexcept nogil:
        """The fired set's slot, or the empty one where it belongs."""
        cdef size_t mask = shard.slots.size() - 1, k = <uint32_t>digest & mask
        cdef Slot* slots = shard.slots.data()
        while slots[k].block and (
            slots[k].tag != <uint32_t>digest
            or memcmp(&shard.blocks[slots[k].block + HEADER], fired, self.words * sizeof(int))
        ):
            k = (k + 1) & mask
        return &slots[k]

    cdef int rebuild(self, Shard* shard, size_t room) except -1 nogil:
        """Pack the shard into larger arrays. If it is at its limit, first forget the cheapest entries."""
        cdef size_t live = 0, kept = 0, slots = 16, k
        cdef Slot slot
        cdef Shard fresh
        cdef int* block
        for slot in shard.slots:
            live += shard.blocks[slot.block + LENGTH] if slot.block else 0
        # The table takes up to 48 bytes a set, and the blocks get as much room again as they fill.
        if 48 * shard.used + 8 * (live + room) > self.shard_bytes:
            self.forgotten += forget_cheapest(shard, self.words)
        live = 0
        for slot in shard.slots:
            if slot.block and shard.blocks[slot.block + LENGTH] > HEADER + self.words:
                live += shard.blocks[slot.block + LENGTH]
                kept += 1
        while slots < 3 * kept:
            slots *= 2
        fresh.used = kept
        fresh.slots.resize(slots)
        fresh.blocks.reserve(min(2 * (live + room) + 64, max(live + 1, self.shard_bytes // 4 - 2 * slots)))
        fresh.blocks.push_back(0)
        for slot in shard.slots:
            block = shard.blocks.data() + slot.block
            if slot.block and block[LENGTH] > HEADER + self.words:
                k = slot.tag & (slots - 1)
                while fresh.slots[k].block:
                    k = (k + 1) & (slots - 1)
                fresh.slots[k] = Slot(slot.tag, fresh.blocks.size())
                block[ROOM] = block[LENGTH]
                memcpy(append_block(&fresh, block[LENGTH]), block, block[LENGTH] * sizeof(int))
        shard.slots.swap(fresh.slots)
        shard.blocks.swap(fresh.blocks)
        shard.used = kept
        self.effort += 2 * live
        return 0


cdef inline Shard* shard_of(Cutsets store, uint64_t digest) noexcept nogil:
    return &store.shards[(digest >> 40) & (store.shards.size() - 1)]


cdef inline int entry_length(int* entry) noexcept nogil:
    return 2 + ITEM * (entry[1] >> 8)


cdef inline int* append_block(Shard* shard, size_t room) except NULL nogil:
    """Within the array's capacity, so that no block moves."""
    shard.blocks.resize(shard.blocks.size() + room)
    cdef int* block = shard.blocks.data() + shard.blocks.size() - room
    block[ROOM] = room
    return block


cdef inline bint entry_covers(int* entry, Snapshot* state) noexcept nogil:
    cdef int left = state.deadline - state.now, _
    cdef int* item = entry + 2
    if entry[0] < left:
        return False
    for _ in range(entry[1] >> 8):
        if item[2] < left and state.ends[item[0]] < state.deadline - item[1]:
            return False
        item += ITEM
    return True


cdef inline bint state_covers(Snapshot* state, int* entry) noexcept nogil:
    cdef int k, i
    cdef Active active
    if state.deadline - state.now < entry[0]:
        return False
    for k in range(state.active_count):
        active = state.active[k]
        if state.deadline - active.clear < entry[0]:
            for i in range(entry[1] >> 8):
                if entry[2 + ITEM * i] == active.activity and entry[3 + ITEM * i] <= state.deadline - active.end:
                    break
            else:
                return False
    return True


cdef inline int* remove_entry(int* block, int* entry) noexcept nogil:
    cdef int length = entry_length(entry)
    block[LENGTH] -= length
    memmove(entry, entry + length, (block + block[LENGTH] - entry) * sizeof(int))
    return entry


cdef void drop_covered(int* block, int words, Snapshot* state) noexcept nogil:
    cdef int* entry = block + HEADER + words
    while entry < block + block[LENGTH]:
        entry = remove_entry(block, entry) if state_covers(state, entry) else entry + entry_length(entry)


cdef int64_t forget_cheapest(Shard* shard, int words) noexcept nogil:
    """Drop at least half of the entries: those that were the least work to prove."""
    cdef int64_t[WORTHS] count
    cdef int64_t total = 0, dropped = 0
    cdef int least_kept = 0, sweep
    cdef int* block
    cdef int* entry
    cdef Slot slot
    memset(count, 0, sizeof(count))
    for sweep in range(2):
        for slot in shard.slots:
            block = shard.blocks.data() + slot.block
            entry = block + HEADER + words if slot.block else NULL
            while slot.block and entry < block + block[LENGTH]:
                count[entry[1] & 255] += 1
                total += 1
                entry = remove_entry(block, entry) if entry[1] & 255 < least_kept else entry + entry_length(entry)
        while sweep == 0 and 2 * dropped < total:
            dropped += count[least_kept]
            least_kept += 1
    return dropped
