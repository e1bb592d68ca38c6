cimport cython

cdef int MOST_CELLS_A_SIDE = 256
cdef int MOST_CELLS = 1 << 19


@cython.final
cdef class Trail:
    def __init__(self, int activities):
        self.bound.resize(2 * activities)
        self.first_cell.resize(2 * activities)
        self.latest_step.assign(2 * activities, -1)

    cdef int open_windows(self, int64_t* earliest, int64_t* latest) except -1 nogil:
        cdef int sides = self.bound.size(), widest = 0, activity, side
        cdef int most = max(1, min(MOST_CELLS_A_SIDE, MOST_CELLS // sides))
        for activity in range(sides // 2):
            self.bound[2 * activity], self.bound[2 * activity + 1] = earliest[activity], -latest[activity]
            widest = max(widest, latest[activity] - earliest[activity])
        self.origin = self.bound
        self.certain = self.bound
        self.cell_shift = self.cells = 0
        while widest >> self.cell_shift >= most:
            self.cell_shift += 1
        for side in range(sides):
            self.first_cell[side] = self.cells
            self.cells = cell_of(self, side, -self.bound[side ^ 1]) + 1
        return 0

    cdef void settle(self) noexcept nogil:
        cdef Step step
        for step in self.steps:
            self.certain[step.side], self.latest_step[step.side] = step.value, -1
        self.steps.clear()
