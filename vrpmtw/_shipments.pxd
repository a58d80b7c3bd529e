from vrpmtw._route cimport Insertion, Pricing, Route

cdef int improve_shipment(Pricing* pricing, Route* route, int pickup, Insertion* best) except -1 nogil
