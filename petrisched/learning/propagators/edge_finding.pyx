"""Overload checking and edge-finding on unary resources, with Vilím's Θ-Λ tree.

If a set of intervals and one more cannot all end by the set's latest end, that one comes after the whole set.
An optional interval that would overload the resource is absent. The same runs with time reversed.

On some shops the order literals find nearly all of this sooner. So each sweep is paid for from a credit, which
sweeps that find something refill. Without credit, only one in COST is made. The first decision is exempt.
In a neighbourhood, where few orders are open, the credit is never refilled.
"""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator, Scope, conclude, literal_of, premise, time_of
from petrisched.learning.trail cimport (
    Literal, Time, Trail, always, at_least, at_most, earliest, fails, holds, latest, negation, never
)

cdef int64_t NOTHING = -(<int64_t>1 << 60)
cdef int MOST_INTERVALS = 20_000
cdef int COST = 32
cdef int MOST_CREDIT = 1000 * COST


cdef struct Item:
    Time start
    Time end
    Literal present
    int length


# An item, with time running either way.
cdef struct Window:
    int opens
    int closes
    int leaf
    bint is_sure


cdef struct Node:
    int64_t work
    int64_t end  # the earliest that the items of Θ below it can end
    int64_t grey_work  # the same two with at most one item of Λ
    int64_t grey_end


cdef struct Resource:
    int first
    int size
    bint has_changed


@cython.final
cdef class EdgeFinding(Propagator):
    cdef vector[Item] items  # each resource's, and then the same with time reversed
    cdef vector[int] by_opening, by_closing  # kept from call to call, so they are nearly sorted
    cdef vector[Resource] resources
    cdef vector[Window] windows
    cdef vector[Node] tree
    cdef vector[char] in_theta
    cdef int leaves
    cdef int credit, reward

    @staticmethod
    def suits(model):
        return any([2 < len(unary.intervals) <= MOST_INTERVALS for unary in model.unaries])

    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        cdef vector[Item] items
        cdef Item item
        cdef int k
        for unary in model.unaries:
            items.clear()
            for interval in unary.intervals:
                if interval.length:
                    items.push_back(Item(
                        time_of(interval.start), time_of(interval.end), literal_of(interval.present), interval.length
                    ))
            for closes, opens in unary.closed:
                items.push_back(Item(Time(0, closes), Time(0, opens), always(), opens - closes))
            if not 2 < items.size() <= <size_t>MOST_INTERVALS:
                continue
            for item in items:
                self.items.push_back(item)
                sides = {item.start.side, item.end.side ^ 1, item.present.side} - {0, 1}
                self.subscriptions += [(side, self.resources.size()) for side in sides]
            for item in items:
                self.items.push_back(Item(reverse(item.end), reverse(item.start), item.present, item.length))
            for k in range(2 * items.size()):
                self.by_opening.push_back(k % items.size())
            self.resources.push_back(Resource(self.items.size() - 2 * items.size(), items.size(), True))
            self.windows.resize(max(self.windows.size(), items.size()))
        self.by_closing = self.by_opening
        self.in_theta.resize(self.windows.size())
        self.tree.resize(4 * self.windows.size())

    cdef int post(self, Scope scope) except -1 nogil:
        cdef size_t k
        self.reward = 0 if scope.is_partial else 12 * COST
        for k in range(self.resources.size()):
            self.resources[k].has_changed = True
        return True

    cdef void notify(self, int item) noexcept nogil:
        self.is_awake = self.resources[item].has_changed = True

    cdef int propagate(self) except -1 nogil:
        cdef size_t k, steps = self.trail.steps.size()
        cdef Resource* resource
        cdef int first, size
        for k in range(self.resources.size()):
            resource = &self.resources[k]
            if not resource.has_changed:
                continue
            resource.has_changed = False
            if self.trail.level_begins.size() > 1:
                self.credit += 1
                if self.credit < 0:
                    continue
                self.credit -= COST
            first, size = resource.first, resource.size
            if not (self.sweep(first, size) and self.sweep(first + size, size)):
                self.credit = min(self.credit + 4 * self.reward, MOST_CREDIT)
                return False
            if self.trail.steps.size() > steps:
                self.credit = min(self.credit + self.reward, MOST_CREDIT)
                self.is_awake = True
                break
        return True

    cdef int sweep(self, int first, int size) except -1 nogil:
        """Move the items from Θ to Λ by falling latest end."""
        cdef int* bound = self.trail.bound.data()
        cdef Item* items = self.items.data() + first
        cdef int* by_opening = self.by_opening.data() + first
        cdef int* by_closing = self.by_closing.data() + first
        cdef Window* windows = self.windows.data()
        cdef Node* tree = self.tree.data()
        cdef int k, item, grey, closes
        for k in range(size):
            windows[k] = Window(
                earliest(bound, items[k].start), latest(bound, items[k].end), 0, holds(bound, items[k].present)
            )
        self.trail.effort += 3 * insertion_sort(by_opening, size, windows, False)
        self.trail.effort += 3 * insertion_sort(by_closing, size, windows, True)
        self.leaves = 2
        while self.leaves < size:
            self.leaves *= 2
        for k in range(self.leaves):
            tree[self.leaves + k] = Node(0, NOTHING, 0, NOTHING)
        for k in range(size):
            item = by_opening[k]
            windows[item].leaf, self.in_theta[item] = self.leaves + k, windows[item].is_sure
            if windows[item].is_sure:
                tree[self.leaves + k] = white(windows[item].opens, items[item].length)
            elif not fails(bound, items[item].present):
                tree[self.leaves + k] = turned_grey(white(windows[item].opens, items[item].length))
        for k in range(self.leaves - 1, 0, -1):
            join(tree, k)
        self.trail.effort += 60 * size
        for k in range(size - 1, -1, -1):
            item = by_closing[k]
            closes = windows[item].closes
            if tree[1].end > closes:
                return self.conclude_from(first, size, -1, closes)
            while tree[1].grey_end > closes:
                grey = by_opening[self.responsible_leaf() - self.leaves]
                if not self.conclude_from(first, size, grey, closes):
                    return False
                update(tree, windows[grey].leaf, Node(0, NOTHING, 0, NOTHING))
            if windows[item].is_sure:
                self.in_theta[item] = False
                update(tree, windows[item].leaf, turned_grey(tree[windows[item].leaf]))
            elif tree[windows[item].leaf].grey_work:
                update(tree, windows[item].leaf, Node(0, NOTHING, 0, NOTHING))
        return True

    cdef int responsible_leaf(self) noexcept nogil:
        cdef Node* tree = self.tree.data()
        cdef int k = 1
        cdef bint for_end = True
        while k < self.leaves:
            if not for_end:
                k = 2 * k + (tree[k].grey_work != tree[2 * k].grey_work + tree[2 * k + 1].work)
            elif tree[k].grey_end == tree[2 * k + 1].grey_end:
                k = 2 * k + 1
            elif tree[k].grey_end == tree[2 * k].end + tree[2 * k + 1].grey_work:
                k, for_end = 2 * k + 1, False
            else:
                k = 2 * k
        return k

    cdef int conclude_from(self, int first, int size, int grey, int closes) except -1 nogil:
        """Θ, with the grey item if there is one, cannot end by `closes`."""
        cdef Item* items = self.items.data() + first
        cdef int* by_opening = self.by_opening.data() + first
        cdef Window* windows = self.windows.data()
        cdef size_t premises = self.trail.premises.size()
        cdef bint pushes = grey >= 0 and windows[grey].is_sure
        cdef int64_t work = 0, end = self.tree[1].end, last = closes, raised_from = 0, least
        cdef int k, item, window_begins = -1, push_begins = -1 if pushes else size, opens = 0
        if pushes and end <= earliest(self.trail.bound.data(), items[grey].start):
            return True
        self.trail.effort += 10 * size
        for k in range(size - 1, -1, -1):  # the smallest sets that overload the window, and that end last
            item = by_opening[k]
            if self.in_theta[item] or item == grey:
                work += items[item].length
                if window_begins < 0 and windows[item].opens + work > closes:
                    window_begins, opens, last = k, windows[item].opens, windows[item].opens + work - 1
            if self.in_theta[item] and push_begins < 0:
                raised_from += items[item].length
                if windows[item].opens + raised_from == end:
                    push_begins, raised_from = k, windows[item].opens
        last = min(last, 1 << 30)
        for k in range(min(window_begins, push_begins), size):
            item = by_opening[k]
            if not (self.in_theta[item] or item == grey):
                continue
            if k >= push_begins and item != grey:
                least = max(raised_from, opens) if k >= window_begins else raised_from
                premise(self.trail, at_least(items[item].start, least))
            elif k >= window_begins:
                premise(self.trail, at_least(items[item].start, opens))
            if item != grey or not pushes:
                premise(self.trail, at_most(items[item].end, last))
            if item != grey or pushes:
                premise(self.trail, items[item].present)
        if grey < 0:
            return conclude(self, premises, never())
        return conclude(self, premises, at_least(items[grey].start, end) if pushes else negation(items[grey].present))


cdef inline Time reverse(Time time) noexcept nogil:
    return Time(time.side ^ 1, -time.offset)


cdef inline int insertion_sort(int* order, int size, Window* windows, bint by_closing) noexcept nogil:
    """Return the number of moves."""
    cdef int k, j, item, key, moves = 0
    for k in range(1, size):
        item, j = order[k], k
        key = windows[item].closes if by_closing else windows[item].opens
        while j and (windows[order[j - 1]].closes if by_closing else windows[order[j - 1]].opens) > key:
            order[j] = order[j - 1]
            j -= 1
        order[j] = item
        moves += k - j
    return moves


cdef inline Node white(int64_t opens, int length) noexcept nogil:
    return Node(length, opens + length, length, opens + length)


cdef inline Node turned_grey(Node node) noexcept nogil:
    return Node(0, NOTHING, node.work, node.end)


cdef inline void join(Node* tree, int k) noexcept nogil:
    cdef Node* left = &tree[2 * k]
    cdef Node* right = left + 1
    tree[k] = Node(
        left.work + right.work,
        max(right.end, left.end + right.work),
        max(left.grey_work + right.work, left.work + right.grey_work),
        max(right.grey_end, max(left.end + right.grey_work, left.grey_end + right.work)),
    )


cdef inline void update(Node* tree, int leaf, Node node) noexcept nogil:
    tree[leaf] = node
    while leaf > 1:
        leaf >>= 1
        join(tree, leaf)
