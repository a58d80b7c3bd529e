# What every compiled module needs: random numbers, sets, selection, memory and self-checks.

from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free, realloc

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static int vrpmtw_lowest_bit(unsigned __int64 bits) {
        unsigned long at;
        _BitScanForward64(&at, bits);
        return at;
    }
    #else
    #define vrpmtw_lowest_bit __builtin_ctzll
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #endif
    """
    const bint DEBUG "VRPMTW_DEBUG"
    int lowest_bit "vrpmtw_lowest_bit" (uint64_t bits) noexcept nogil

cdef struct Random:
    uint64_t state

# Small integers, in no order. `places[item]` is 1 more than the item's index, or 0.
cdef struct Set:
    int* items
    int* places
    int count

cdef struct Ranked:
    double key
    int item


cdef inline uint64_t random_bits(Random* random) noexcept nogil:
    """SplitMix64 (Steele, Lea and Flood)."""
    random.state += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = random.state
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline double uniform(Random* random) noexcept nogil:
    """A number in [0, 1)."""
    return <long long> (random_bits(random) >> 11) * (1.0 / 9007199254740992.0)


cdef inline int below(Random* random, int bound) noexcept nogil:
    return <int> (((random_bits(random) >> 32) * <uint64_t> bound) >> 32)


cdef inline bint add(Set* members, int item) noexcept nogil:
    """Returns whether the item is new."""
    if members.places[item]:
        return False
    members.items[members.count] = item
    members.count += 1
    members.places[item] = members.count
    return True


cdef inline void discard(Set* members, int item) noexcept nogil:
    cdef int place = members.places[item]
    if place:
        members.count -= 1
        members.items[place - 1] = members.items[members.count]
        members.places[members.items[place - 1]] = place
        members.places[item] = 0


cdef inline void clear(Set* members) noexcept nogil:
    while members.count:
        members.count -= 1
        members.places[members.items[members.count]] = 0


cdef inline int any_of(Random* random, const Set* members) noexcept nogil:
    return members.items[below(random, members.count)]


cdef inline void select(Ranked* items, int count, int rank) noexcept nogil:
    """Put the item of this rank in its place, with no larger key before it and no smaller one after it."""
    cdef int low = 0, high = count - 1, left, right
    cdef double pivot
    while low < high:
        pivot, left, right = items[rank].key, low, high
        while left <= right:
            while items[left].key < pivot:
                left += 1
            while items[right].key > pivot:
                right -= 1
            if left <= right:
                items[left], items[right] = items[right], items[left]
                left += 1
                right -= 1
        if right < rank:
            low = left
        if rank < left:
            high = right


cdef inline void sort_few(Ranked* items, int count) noexcept nogil:
    """A stable sort by key, for short lists."""
    cdef int done, place
    cdef Ranked moving
    for done in range(1, count):
        moving, place = items[done], done
        while place and items[place - 1].key > moving.key:
            items[place] = items[place - 1]
            place -= 1
        items[place] = moving


cdef inline void* zeroed(size_t count, size_t size) except NULL:
    cdef void* memory = calloc(count + 1, size)
    if memory == NULL:
        raise MemoryError()
    return memory


cdef inline int init_set(Set* members, int bound) except -1:
    members.items = <int*> zeroed(2 * bound, sizeof(int))
    members.places = members.items + bound
    return 0


cdef inline void free_set(Set* members) noexcept nogil:
    free(members.items)


cdef inline void* resized(void* memory, size_t size) except NULL nogil:
    memory = realloc(memory, size)
    if memory == NULL:
        with gil:
            raise MemoryError()
    return memory


cdef inline int ensure(bint holds, const char* claim) except -1 nogil:
    """A self-check of the debug build, where it also bounds the raw arrays. It compiles away otherwise."""
    if DEBUG and not holds:
        with gil:
            raise AssertionError(claim.decode())
    return 0
