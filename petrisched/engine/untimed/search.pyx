"""Breadth-first search of the untimed markings, noting on the way what `check` asks about.

Two things make it fast. Successors wait in a batch while their table slots are fetched from memory.
And most edges are only counted, because sleep sets show that their target is already known.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from petrisched.runtime.control cimport MEMORY, Control
from petrisched.engine.untimed.markings cimport (
    Markings, Word, list_members, lowest_bit, next_member, prefetch
)

cdef size_t BATCH_WORDS = 8192
cdef size_t LARGEST_BATCH = 128


cdef struct Waiting:
    uint64_t hash
    size_t parent


cdef inline int count_bits(Word bits) noexcept nogil:
    bits -= bits >> 1 & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + (bits >> 2 & 0x3333333333333333ULL)
    return ((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56


@cython.final
cdef class Search:
    """A search under one layout. Markings are given by their numbers, with -1 for none so far."""

    cdef readonly Markings markings
    cdef readonly size_t visited  # the markings before this one were inspected and fired from
    cdef readonly size_t expanded  # those before this one have all their successors stored
    cdef readonly int64_t edges, expanded_edges  # the firings from the visited, and from the expanded
    cdef readonly int64_t first_goal, first_deadlock, first_dead_end, last_record
    cdef readonly bint overflowed, capped

    cdef Control control
    cdef size_t max_states
    cdef vector[Word] goal_low, goal_high, most, fired, enabled
    cdef vector[vector[Word]] field_bits  # by word

    cdef size_t sleep_words
    cdef vector[Word] harmless, asleep
    cdef deque[Word] sleep_queue  # the sleep sets of the markings not yet visited

    cdef size_t batch_size, waiting_count
    cdef vector[Waiting] waiting
    cdef vector[Word] waiting_words  # for each successor its marking, then its sleep set

    def __init__(self, layout, size_t max_states, Control control):
        self.markings = Markings(layout, control.memory_limit)
        self.control = control
        self.max_states = max_states
        self.first_goal = self.first_deadlock = self.first_dead_end = -1
        self.goal_low, self.goal_high = layout.goal_range() or ((), ())
        self.most.resize(self.markings.words)
        self.field_bits.resize(self.markings.words)
        for word, shift, mask in layout.fields:
            self.field_bits[word].push_back(mask << shift)
        self.fired.resize(self.markings.set_words)
        self.enabled.resize(self.markings.set_words)

        rows = layout.harmless()
        self.harmless = [word for row in rows for word in row]
        self.sleep_words = len(rows[0]) if rows else 1
        self.asleep.resize(self.sleep_words)
        self.sleep_queue.resize(self.sleep_words)
        self.batch_size = min(LARGEST_BATCH, BATCH_WORDS // self.markings.words + 1)
        self.waiting.resize(self.batch_size)
        self.waiting_words.resize(self.batch_size * (self.markings.words + self.sleep_words))
        self.note_record(0)

    @property
    def complete(self):
        return self.expanded == self.markings.count

    @property
    def most_tokens(self):
        """The largest token count of each place in the visited markings."""
        return [self.most[word] >> shift & mask for word, shift, mask in self.markings.layout.fields]

    @property
    def fired_transitions(self):
        """The transitions that a visited marking enables."""
        return list_members(self.fired)

    def run(self, size_t until):
        """Visit the markings before number `until`. Return whether a further call could visit more."""
        try:
            with nogil:
                self.visit_all(until)
        except MemoryError:
            self.control.halt(MEMORY)
        return not (self.overflowed or self.visited == self.markings.count or self.control.poll())

    def count_kept_edges(self):
        """How many markings were gone through before any limit, and their edges to stored markings."""
        cdef vector[Word] scratch = vector[Word](self.markings.words)
        cdef size_t number
        cdef int64_t t, edges = 0
        for number in range(self.markings.count):
            if number % self.batch_size == 0 and self.control.poll():
                return number, edges
            self.markings.find_enabled(self.markings.at(number), self.enabled.data())
            t = next_member(self.enabled.data(), self.enabled.size(), 0)
            while t >= 0:
                edges += self.markings.successor(number, t, scratch.data()) >= 0
                t = next_member(self.enabled.data(), self.enabled.size(), t + 1)
        return self.markings.count, edges

    cdef int visit_all(self, size_t until) except -1 nogil:
        cdef size_t end
        while self.visited < min(until, self.markings.count) and not self.control.poll():
            end = min(until, self.markings.count, self.visited + self.batch_size)
            while self.visited < end:
                self.visit(self.visited)
                if self.overflowed:
                    return 0
                self.visited += 1
            self.store_waiting()
            if not self.capped:
                self.expanded = self.visited
                self.expanded_edges = self.edges
            self.control.expanded = self.visited
        return 0

    cdef inline int visit(self, size_t number) except -1 nogil:
        cdef const Word* marking = self.markings.at(number)
        cdef Word* enabled = self.enabled.data()
        cdef Word awake
        cdef size_t w
        self.markings.find_enabled(marking, enabled)
        self.inspect(number, marking)
        if self.capped:
            return 0
        for w in range(self.sleep_words):
            self.asleep[w] = self.sleep_queue.front() & enabled[w]
            self.sleep_queue.pop_front()
        # Breadth-first order finds each marking by the first of its shortest traces in dictionary order.
        # If u was enabled before t, comes before t or was asleep itself, and cannot disable t, then "t u"
        # loses to a trace with u earlier. So u sleeps after t: its target has been found already.
        for w in range(self.markings.set_words):
            awake = enabled[w] & ~self.asleep[w] if w < self.sleep_words else enabled[w]
            while awake:
                self.queue_successor(number, marking, 64 * w + lowest_bit(awake))
                if w < self.sleep_words:
                    self.asleep[w] |= awake & ~(awake - 1)
                awake &= awake - 1
        return 0

    cdef inline void inspect(self, size_t number, const Word* marking) noexcept nogil:
        cdef int64_t firings = 0
        cdef size_t w
        for w in range(self.markings.set_words):
            self.fired[w] |= self.enabled[w]
            firings += count_bits(self.enabled[w])
        self.edges += firings
        if not self.markings.covers(self.most.data(), marking):
            self.note_record(number)
        if self.first_goal < 0 and self.is_goal(marking):
            self.first_goal = number
        if firings == 0:
            if self.first_dead_end < 0:
                self.first_dead_end = number
            if self.first_deadlock < 0 and not self.is_goal(marking):
                self.first_deadlock = number

    cdef inline bint is_goal(self, const Word* marking) noexcept nogil:
        return (
            not self.goal_low.empty()
            and self.markings.covers(marking, self.goal_low.data())
            and self.markings.covers(self.goal_high.data(), marking)
        )

    cdef void note_record(self, size_t number) noexcept nogil:
        cdef const Word* marking = self.markings.at(number)
        cdef size_t w
        cdef Word bits
        for w in range(self.markings.words):
            if marking[w] & ~self.most[w]:
                for bits in self.field_bits[w]:
                    if marking[w] & bits > self.most[w] & bits:
                        self.most[w] = self.most[w] & ~bits | marking[w] & bits
        self.last_record = number

    cdef inline int queue_successor(self, size_t number, const Word* marking, size_t t) except -1 nogil:
        cdef size_t w, words = self.markings.words
        cdef Word* after = self.waiting_words.data() + self.waiting_count * (words + self.sleep_words)
        if not self.markings.fire(marking, t, after):
            self.overflowed = True
            return 0
        cdef uint64_t hash = self.markings.hash(after)
        prefetch(self.markings.slots.data() + (hash >> self.markings.slot_shift))
        for w in range(self.sleep_words):
            after[words + w] = self.asleep[w] & self.harmless[t * self.sleep_words + w]
        self.waiting[self.waiting_count] = Waiting(hash, number)
        self.waiting_count += 1
        if self.waiting_count == self.batch_size:
            self.store_waiting()
        return 0

    cdef int store_waiting(self) except -1 nogil:
        cdef size_t i, w, words = self.markings.words
        cdef const Word* marking
        cdef uint64_t* slot
        for i in range(self.waiting_count):
            marking = self.waiting_words.data() + i * (words + self.sleep_words)
            slot = self.markings.slot(marking, self.waiting[i].hash)
            if slot[0]:
                continue
            if self.markings.count == self.max_states:
                self.stop_storing(self.waiting[i].parent)
                break
            if self.markings.count == self.markings.room:
                self.markings.make_room(self.control.memory_limit - self.sleep_queue.size() * sizeof(Word))
                slot = self.markings.slot(marking, self.waiting[i].hash)
            for w in range(self.sleep_words):
                self.sleep_queue.push_back(marking[words + w])
            self.markings.add(marking, self.waiting[i].hash, slot, self.waiting[i].parent)
        self.waiting_count = 0
        return 0

    cdef void stop_storing(self, size_t parent) noexcept nogil:
        """A successor of `parent` is one marking too many. Those that are stored still get their visit."""
        if not self.capped:
            self.capped = True
            self.expanded = parent
