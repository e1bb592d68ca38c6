from libc.stdint cimport uint8_t

from petrisched.engine.firing cimport CompiledNet, Marking


# What Python code sees of a state. It owns its marking, which never changes.
cdef class State:
    cdef CompiledNet compiled
    cdef Marking timed


# A state that holds a copy of the marking.
cdef State state_of(CompiledNet compiled, Marking marking)
cdef State unpacked_state(CompiledNet compiled, const uint8_t* data, size_t size)
