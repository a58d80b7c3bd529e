/* The screens of _screen.pxd, four positions at a time. They do the same sums in the same order, so they pass the
 * same positions. Only these functions are compiled for AVX2, and they run only where the processor has it. */

#ifndef VRPMTW_SCREEN_AVX2_H
#define VRPMTW_SCREEN_AVX2_H

#include <stddef.h>
#include <stdint.h>

/* The first node's fields. Those of each later node are `stride` bytes further on.
 * Callers pass them one by one: a struct would go through memory, which takes back the whole gain. */
typedef struct {
    const int *location;
    const double *leg_cost; /* followed by `earliest` */
    const double *work;     /* followed by the next node's `latest` */
} vrpmtw_nodes;

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

#define VRPMTW_AVX2 __attribute__((target("avx2")))
#define VRPMTW_PART static inline __attribute__((target("avx2"), always_inline))
#define VRPMTW_AT(type, first, index) ((const type *)((const char *)(first) + (size_t)(index) * stride))

static inline int vrpmtw_has_avx2(void) { return __builtin_cpu_supports("avx2"); }

/* Two neighbouring doubles at each of four addresses, as a vector of the first and a vector of the second. */
VRPMTW_PART void vrpmtw_pairs(
    const double *a, const double *b, const double *c, const double *d, __m256d *first, __m256d *second
) {
    __m256d even = _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(a)), _mm_loadu_pd(c), 1);
    __m256d odd = _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(b)), _mm_loadu_pd(d), 1);
    *first = _mm256_unpacklo_pd(even, odd);
    *second = _mm256_unpackhi_pd(even, odd);
}

VRPMTW_PART void vrpmtw_fields(const double *field, size_t stride, int at, __m256d *first, __m256d *second) {
    vrpmtw_pairs(
        VRPMTW_AT(double, field, at), VRPMTW_AT(double, field, at + 1), VRPMTW_AT(double, field, at + 2),
        VRPMTW_AT(double, field, at + 3), first, second
    );
}

/* The bits of the four positions from `at` on, given the cost and the time of their two new legs. */
VRPMTW_PART uint64_t vrpmtw_passed(
    vrpmtw_nodes nodes, size_t stride, int at, __m256d cost, __m256d time, double ceiling, double work
) {
    __m256d leg_cost, earliest, own_work, latest;
    vrpmtw_fields(nodes.leg_cost, stride, at, &leg_cost, &earliest);
    vrpmtw_fields(nodes.work, stride, at, &own_work, &latest);
    __m256d cheap = _mm256_cmp_pd(cost - leg_cost, _mm256_set1_pd(ceiling), _CMP_LT_OQ);
    __m256d in_time = _mm256_cmp_pd(earliest + own_work + work + time, latest, _CMP_LE_OQ);
    return (uint64_t)_mm256_movemask_pd(_mm256_and_pd(cheap, in_time)) << at;
}

/* Points in the plane, three doubles each. The caller measures the end nodes, which may be nowhere.
 * `count` is at least 4: the last block overlaps the one before it. */
VRPMTW_AVX2 static inline uint64_t vrpmtw_screen_plane(
    const int *at_location, const double *at_leg_cost, const double *at_work, size_t stride, int count,
    const double *points, int location, double grain, double nudge, double first_way, double last_way,
    double time_scale, double cost_scale, double ceiling, double work
) {
    vrpmtw_nodes nodes = {at_location, at_leg_cost, at_work};
    double ways[65];
    uint64_t passed = 0;
    for (int next = 0; next < count; next += 4) {
        int at = next < count - 4 ? next : count - 4;
        const double *p[4];
        __m256d x, y;
        for (int k = 0; k < 4; k++) p[k] = points + 3 * (size_t)*VRPMTW_AT(int, nodes.location, at + 1 + k);
        vrpmtw_pairs(p[0], p[1], p[2], p[3], &x, &y);
        x -= points[3 * (size_t)location];
        y -= points[3 * (size_t)location + 1];
        __m256d way = _mm256_sqrt_pd(x * x + y * y);
        if (grain != 0) way = _mm256_floor_pd(way * grain + nudge);
        if (grain > 1) way /= grain;
        _mm256_storeu_pd(ways + at + 1, way);
    }
    ways[0] = first_way;
    ways[count] = last_way;
    for (int next = 0; next < count; next += 4) {
        int at = next < count - 4 ? next : count - 4;
        __m256d both = _mm256_loadu_pd(ways + at) + _mm256_loadu_pd(ways + at + 1);
        passed |= vrpmtw_passed(nodes, stride, at, both * cost_scale, both * time_scale, ceiling, work);
    }
    return passed;
}

/* The two new legs at each of the four positions from `at` on, before scaling. */
VRPMTW_PART __m256d vrpmtw_both(vrpmtw_nodes nodes, size_t stride, int at, const double *in, const double *out) {
    int l[5];
    for (int k = 0; k < 5; k++) l[k] = *VRPMTW_AT(int, nodes.location, at + k);
    return _mm256_setr_pd(in[l[0]], in[l[1]], in[l[2]], in[l[3]]) +
           _mm256_setr_pd(out[l[1]], out[l[2]], out[l[3]], out[l[4]]);
}

/* A visit's rows of the matrices. `count` is at least 4 here too. */
VRPMTW_AVX2 static inline uint64_t vrpmtw_screen_rows(
    const int *at_location, const double *at_leg_cost, const double *at_work, size_t stride, int count,
    const double *time_in, const double *time_out, const double *cost_in, const double *cost_out,
    double time_scale, double cost_scale, double ceiling, double work
) {
    vrpmtw_nodes nodes = {at_location, at_leg_cost, at_work};
    uint64_t passed = 0;
    for (int next = 0; next < count; next += 4) {
        int at = next < count - 4 ? next : count - 4;
        __m256d times = vrpmtw_both(nodes, stride, at, time_in, time_out);
        __m256d costs = cost_in == time_in ? times : vrpmtw_both(nodes, stride, at, cost_in, cost_out);
        passed |= vrpmtw_passed(nodes, stride, at, costs * cost_scale, times * time_scale, ceiling, work);
    }
    return passed;
}

#else
#define vrpmtw_screen_rows(...) 0
#define vrpmtw_has_avx2() 0
#define vrpmtw_screen_plane(...) 0
#endif
#endif
