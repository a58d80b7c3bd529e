from vrpmtw._alns cimport Operators


cdef int exchange(Operators operators, int seed, double allowance) except -1 nogil
