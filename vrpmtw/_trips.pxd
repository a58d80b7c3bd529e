from vrpmtw._route cimport Insertion, Pricing, Route

cdef int improve_on_trips(Pricing* pricing, Route* route, int job, Insertion* best) except -1 nogil
cdef int is_needless(Pricing* pricing, Route* route, int position, const int* vehicle_of) except -1 nogil
