cimport cython
from libc.stdint cimport INT32_MIN

cdef int MOST_CELLS = 1 << 19


@cython.final
cdef class Trail:
    def __init__(self, model):
        self.model_sides = 2 * len(model.lower)
        self.is_split.resize(len(model.lower))
        self.ranks.resize(len(model.lower))
        for variable in model.splits:
            self.is_split[variable] = True

    cdef int reset(self, vector[int]& bounds) except -1 nogil:
        self.bound = bounds
        self.root = bounds
        self.latest_step.assign(self.model_sides, -1)
        self.wanted.assign(self.model_sides, INT32_MIN)
        self.cells.resize(self.model_sides)
        self.steps.clear()
        self.level_begins.clear()
        self.premises.clear()
        self.premises_at_level.clear()
        self.orders.clear()
        self.effort += 4 * self.model_sides
        return 0

    cdef void cut_into_cells(self, int most_for_a_split) noexcept nogil:
        cdef int side, shift, most, room = max(1, MOST_CELLS // self.model_sides)
        cdef int64_t width
        self.cell_count = 0
        for side in range(self.model_sides):
            most = min(room, most_for_a_split)
            width, shift = max(0, -<int64_t>self.root[side ^ 1] - self.root[side] - 1), 0
            while width >> shift >= most:
                shift += 1
            self.cells[side] = Cells(self.root[side] + 1, shift, self.cell_count)
            self.cell_count += (width >> shift) + 1
        self.effort += 6 * self.model_sides

    cdef int new_boolean(self, Order order) except -1 nogil:
        cdef int value
        self.orders.push_back(order)
        for value in range(0, -2, -1):
            self.bound.push_back(value)
            self.root.push_back(value)
            self.latest_step.push_back(-1)
            self.wanted.push_back(INT32_MIN)
            self.cells.push_back(Cells(value + 1, 0, self.cell_count))
            self.cell_count += 1
        return self.bound.size() - 2

    cdef void settle(self) noexcept nogil:
        cdef size_t k
        cdef Step* step
        for k in range(self.steps.size()):
            step = &self.steps[k]
            self.root[step.side], self.latest_step[step.side] = step.value, -1
        self.steps.clear()
        self.premises.clear()
