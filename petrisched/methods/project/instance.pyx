"""A prepared project in the arrays that the searches read, for one direction of time."""

from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

cdef int64_t ENERGY_EFFORT = 50_000_000


cdef class Instance:
    def __init__(self, project):
        cdef int activity, other, resource, amount
        cdef int64_t gap
        self.size = len(project.durations)
        self.order = project.order
        self.first, self.last = self.order.front(), self.order.back()
        self.duration = project.durations
        self.before.resize(self.size)
        self.after.resize(self.size)
        for activity, later in enumerate(project.successors):
            for other, lag in later.items():
                gap = self.duration[activity] + lag
                self.after[activity].push_back(Link(other, gap))
                self.before[other].push_back(Link(activity, gap))

        self.blocks = max(1, (len(project.capacities) + 3) // 4)
        self.capacity.resize(self.blocks)
        self.demands.resize(<size_t>self.size * self.blocks)
        for resource, amount in enumerate(project.capacities):
            self.capacity[resource >> 2].set(resource & 3, amount)
        self.users.resize(len(project.capacities))
        for activity, needs in enumerate(project.demands):
            self.uses_resources.push_back(len(needs) > 0)
            for resource, amount in needs.items():
                demand_of(self, activity)[resource >> 2].set(resource & 3, amount)
                self.users[resource].push_back(Use(activity, amount))
        for resource in range(<int>self.users.size()):
            sort(self.users[resource].begin(), self.users[resource].end(), demands_more)

    def heads(self, bint with_work):
        """For each activity, a time before which it starts in no schedule.

        That is the longest path to it and, `with_work`, the time that its ancestors need on one resource.
        """
        cdef vector[int64_t] head = vector[int64_t](self.size)
        cdef vector[char] is_ancestor
        cdef int64_t effort = 0
        cdef int activity
        cdef Link link
        for activity in self.order:
            for link in self.before[activity]:
                head[activity] = max(head[activity], head[link.other] + link.gap)
            if with_work and (effort < ENERGY_EFFORT or activity == self.last):
                effort += mark_ancestors(self, activity, is_ancestor)
                effort += raise_by_work(self, activity, is_ancestor, head)
        return head


cdef bint demands_more(const Use& a, const Use& b) noexcept nogil:
    return a.demand > b.demand or (a.demand == b.demand and a.activity < b.activity)


cdef int64_t mark_ancestors(Instance instance, int activity, vector[char]& is_ancestor) except -1:
    cdef vector[int] stack
    cdef int64_t effort = instance.size
    cdef Link link
    is_ancestor.assign(instance.size, False)
    stack.push_back(activity)
    while not stack.empty():
        activity = stack.back()
        stack.pop_back()
        effort += instance.before[activity].size()
        for link in instance.before[activity]:
            if not is_ancestor[link.other]:
                is_ancestor[link.other] = True
                stack.push_back(link.other)
    return effort


cdef int64_t raise_by_work(Instance instance, int activity, vector[char]& is_ancestor, vector[int64_t]& head) except -1:
    # The ancestors that cannot start before some moment do all their work between it and this start.
    cdef vector[pair[int64_t, int64_t]] latest_first
    cdef pair[int64_t, int64_t] item
    cdef int64_t capacity, whole, part, effort = 0
    cdef size_t resource
    cdef Use use
    for resource in range(instance.users.size()):
        latest_first.clear()
        for use in instance.users[resource]:
            if is_ancestor[use.activity]:
                item.first, item.second = -head[use.activity], use.demand * instance.duration[use.activity]
                latest_first.push_back(item)
        sort(latest_first.begin(), latest_first.end())
        effort += instance.users[resource].size() + 16 * latest_first.size()
        capacity, whole, part = capacity_of(instance, resource), 0, 0  # work = whole * capacity + part
        for item in latest_first:
            part += item.second
            whole += part // capacity
            part %= capacity
            head[activity] = max(head[activity], -item.first + whole + (part > 0))
    return effort
