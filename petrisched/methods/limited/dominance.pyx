"""Dominance between zones.

Take two zones with one untimed marking, whose stays come in the same groups. If no entry of the first is
greater and it has cost no more, it can copy any firings of the second, each no later and no dearer.
Guards read only the marking, so they change nothing; more tokens, though, do not count as better.
"""

cimport cython
from libc.string cimport memcpy

from petrisched.engine.firing cimport NEVER
from petrisched.engine.store cimport Key, Ledger, key_of, stored_size, stored_state
from petrisched.engine.zones cimport FIRST_SLOT, NOW, Slot, no_later


cdef struct View:
    int64_t paid
    int64_t slot_count
    const Slot* slots
    const int64_t* times


cdef inline View view_of(const Entry* entry) noexcept nogil:
    cdef const Slot* slots = <const Slot*>(entry + 1)
    return View(entry.paid, entry.slot_count, slots, <const int64_t*>(slots + entry.slot_count))


cdef inline bint dominates(const View& a, const View& b, size_t width, int32_t place_count) noexcept nogil:
    """Match the slots of each place from the last. Tokens that `b` has in no slot are available at its NOW."""
    cdef int64_t i, lacking, spare = 0, j = b.slot_count
    cdef int32_t place = -1
    cdef const int64_t* row
    if a.paid > b.paid or not no_later(a.times, b.times, FIRST_SLOT * width):
        return False
    for i in range(a.slot_count - 1, -1, -1):
        if a.slots[i].place != place:
            place, spare = a.slots[i].place, 0
            while j and b.slots[j - 1].place > place:
                j -= 1
        row, lacking = a.times + (FIRST_SLOT + i) * width, a.slots[i].count
        while lacking:
            if not spare:
                if not j or b.slots[j - 1].place != place:
                    if place >= place_count or not no_later(row, b.times + NOW * width, width):
                        return False
                    break
                j -= 1
                spare = b.slots[j].count
            if not no_later(row, b.times + (FIRST_SLOT + j) * width, width):
                return False
            lacking, spare = max(lacking - spare, 0), max(spare - lacking, 0)
    return True


cdef Py_ssize_t pack_key(ZoneTable self, Zone zone) except -1 nogil:
    """The untimed marking. If the net has stays, the size of each group of them follows, and their number."""
    cdef size_t size = zone.counts.pack(self.buffer)
    cdef Slot slot
    if self.zones.net.has_stays:
        self.stays.clear()
        for slot in zone.slots:
            if self.zones.is_stay(slot.place):
                self.stays.push_back(slot.count)
        self.stays.push_back(self.stays.size())
        if self.buffer.size() < size + sizeof(uint32_t) * self.stays.size():
            self.buffer.resize(size + sizeof(uint32_t) * self.stays.size())
        memcpy(self.buffer.data() + size, self.stays.data(), sizeof(uint32_t) * self.stays.size())
        size += sizeof(uint32_t) * self.stays.size()
    return size


@cython.final
cdef class ZoneTable:
    def __init__(self, ZoneNet zones not None, Ledger ledger not None):
        self.zones = zones
        self.keys, self.entries = StateStore(ledger, sizeof(Handle)), Arena(ledger)

    cdef int64_t add(self, Zone zone) except -1 nogil:
        cdef size_t size = pack_key(self, zone)
        cdef Key key = key_of(self.buffer.data(), size)
        cdef Handle handle, key_handle = self.keys.find(key)
        if not key_handle:
            key_handle = self.keys.add(key, 0)
            (<Handle*>record(self.keys.arena, key_handle))[0] = 0
        cdef Handle* first = <Handle*>record(self.keys.arena, key_handle)
        cdef Handle* link = first
        cdef View old, new = View(zone.paid, zone.slots.size(), zone.slots.data(), zone.times.data())
        cdef size_t width = zone.slack.size()
        cdef int32_t place_count = self.zones.net.place_count
        cdef Entry* entry
        while link[0]:
            handle = link[0]
            entry = self.at(handle)
            if entry.dropped:
                link[0] = entry.next
                continue
            old = view_of(entry)
            self.comparisons += 1
            if dominates(old, new, width, place_count):
                link[0] = entry.next  # to the front, since it is likely to do so again
                entry.next, first[0] = first[0], handle
                return 0
            if dominates(new, old, width, place_count):
                entry.dropped, link[0] = True, entry.next
            else:
                link = &entry.next

        cdef size_t slot_bytes = zone.slots.size() * sizeof(Slot), time_bytes = zone.times.size() * sizeof(int64_t)
        handle = self.entries.allocate(sizeof(Entry) + slot_bytes + time_bytes)
        entry = self.at(handle)
        entry[0] = Entry(first[0], key_handle, zone.slots.size(), False, zone.paid, 0, 0, Option(-1, 0, 0))
        first[0] = handle
        if slot_bytes:
            memcpy(entry + 1, new.slots, slot_bytes)
        memcpy(<uint8_t*>(entry + 1) + slot_bytes, new.times, time_bytes)
        return handle

    cdef int read(self, Handle handle, Zone into) except -1 nogil:
        cdef Entry* entry = self.at(handle)
        cdef View view = view_of(entry)
        cdef Slot slot
        into.paid = view.paid
        into.slots.assign(view.slots, view.slots + view.slot_count)
        into.slack.assign(<size_t>1, NEVER)
        cdef size_t size = stored_size(self.keys, entry.key)
        if self.zones.net.has_stays:
            for slot in into.slots:
                if self.zones.is_stay(slot.place):
                    into.slack.push_back(self.zones.net.slack[slot.place])
            size -= sizeof(uint32_t) * into.slack.size()
        into.times.assign(view.times, view.times + (FIRST_SLOT + view.slot_count) * into.slack.size())
        return into.counts.unpack(stored_state(self.keys, entry.key), size)

    cdef void clear(self) noexcept nogil:
        self.keys.clear()
        self.entries.clear()
