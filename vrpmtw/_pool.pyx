"""A pool of the routes that the search has seen, and set partitioning to find a better plan among them."""

cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdlib cimport free, qsort
from libc.string cimport memmove, memset

from vrpmtw._alns cimport OUT
from vrpmtw._base cimport Random, Ranked, Set, add, clear, free_set, init_set, lowest_bit, random_bits, select, sort_few, zeroed
from vrpmtw._model cimport Data

cdef enum:
    SLOTS = 4 * POOL_ROUTES
    POOL_VISITS = 16 * POOL_ROUTES
    KEPT = 20000  # columns that stay in the pool after a partitioning
    SEARCHED = 8000  # the most columns that the tree search takes
    DEPTH = 64


@cython.final
cdef class RoutePool:
    """For each kind of vehicle and set of visits, the cheapest order seen. A full pool starts afresh."""

    def __cinit__(self, Solution solution not None):
        cdef Random random = Random(0)
        self.solution = solution
        self.entries = <Entry*> zeroed(POOL_ROUTES, sizeof(Entry))
        self.slots = <int*> zeroed(SLOTS, sizeof(int))
        self.visits = <int*> zeroed(POOL_VISITS, sizeof(int))
        self.visit_keys = <uint64_t*> zeroed(solution.data.visits, sizeof(uint64_t))
        for visit in range(solution.data.visits):
            self.visit_keys[visit] = random_bits(&random)

    def __dealloc__(self):
        free(self.entries)
        free(self.slots)
        free(self.visits)
        free(self.visit_keys)

    cdef int* slot(self, uint64_t key) noexcept nogil:
        cdef int index = key % <int> SLOTS
        while self.slots[index] and self.entries[self.slots[index] - 1].key != key:
            index = (index + 1) % <int> SLOTS
        return self.slots + index

    cdef int add(self, const Route* route) noexcept nogil:
        """Returns the route's entry, or OUT if it is empty or too long to be of use."""
        cdef int position, size = route.line.size, kind = route.kind - self.solution.data.kinds
        cdef uint64_t key = kind
        cdef double cost = route.cost + route.kind.wait_price * route.waiting
        if not 0 < size <= ROWS // 2:
            return OUT
        if self.count == POOL_ROUTES or self.visit_count + size > POOL_VISITS:
            self.count = 0
            self.compact()
        for position in range(size):
            key += self.visit_keys[route.line.nodes[position + 1].visit]
        cdef int* slot = self.slot(key)
        if not slot[0]:
            self.entries[self.count] = Entry(key, INFINITY, kind, self.visit_count, size)
            self.count += 1
            self.visit_count += size
            slot[0] = self.count
        cdef Entry* entry = self.entries + slot[0] - 1
        if cost < entry.cost and size == entry.size:
            entry.cost = cost
            for position in range(size):
                self.visits[entry.begin + position] = route.line.nodes[position + 1].visit
        return slot[0] - 1

    cdef void compact(self) noexcept nogil:
        cdef int index, count = self.count
        cdef Entry entry
        memset(self.slots, 0, SLOTS * sizeof(int))
        self.count = self.visit_count = 0
        for index in range(count):
            entry = self.entries[index]
            if entry.size:
                memmove(self.visits + self.visit_count, self.visits + entry.begin, entry.size * sizeof(int))
                entry.begin = self.visit_count
                self.entries[self.count] = entry
                self.count += 1
                self.visit_count += entry.size
                self.slot(entry.key)[0] = self.count


cdef int by_reduced_cost(const void* one, const void* other) noexcept nogil:
    cdef const Column* a = <const Column*> one
    cdef const Column* b = <const Column*> other
    return a.entry - b.entry if a.reduced == b.reduced else 1 if a.reduced > b.reduced else -1


@cython.final
cdef class Partitioner:
    """Replaces a district of the solution, up to ROWS visits, by the cheapest routes that the pool has for it."""

    cdef RoutePool pool
    cdef Solution solution
    cdef Set district  # vehicles
    cdef int* row_of  # by visit
    cdef int rows
    cdef Column* columns
    cdef int column_count
    cdef double[ROWS + 1] prices  # the last is that of a route
    cdef double* weights
    cdef int* by_row
    cdef int[ROWS + 2] ends
    cdef Ranked* ranked
    # The tree search.
    cdef Column* stack
    cdef int* free_vehicles  # by kind
    cdef int[DEPTH] path
    cdef int[DEPTH] best_path
    cdef int best_length
    cdef double best_cost
    cdef double price_total
    cdef long long effort

    def __cinit__(self, RoutePool pool not None):
        self.pool, self.solution = pool, pool.solution
        init_set(&self.district, self.solution.data.vehicles)
        self.row_of = <int*> zeroed(self.solution.data.visits, sizeof(int))
        self.free_vehicles = <int*> zeroed(self.solution.data.kind_count, sizeof(int))
        self.columns = <Column*> zeroed(POOL_ROUTES, sizeof(Column))
        self.weights = <double*> zeroed(POOL_ROUTES, sizeof(double))
        self.ranked = <Ranked*> zeroed(POOL_ROUTES + SEARCHED * (DEPTH + 1), sizeof(Ranked))
        self.by_row = <int*> zeroed(POOL_VISITS, sizeof(int))
        self.stack = <Column*> zeroed(SEARCHED * (DEPTH + 1), sizeof(Column))

    def __dealloc__(self):
        free_set(&self.district)
        free(self.row_of)
        free(self.free_vehicles)
        free(self.columns)
        free(self.weights)
        free(self.ranked)
        free(self.by_row)
        free(self.stack)

    def improve(self, double scale, long long effort):
        """Try one district. `scale` is the cost of a mean leg, and `effort` bounds the columns examined.

        Returns what was saved.
        """
        cdef int index, limit = 250
        cdef double before, softness = scale
        self.solution.model.require_idle()
        if self.solution.used.count < 3 or not 0 < scale < INFINITY:
            return 0.0
        before = self.best_cost = self.choose_district()
        if self.district.count < 3:
            return 0.0
        self.best_length, self.effort = 0, effort
        self.list_columns()
        self.start_prices(before)
        index = self.column_count
        for _ in range(7):
            self.balance(index, softness)
            index = self.keep_cheapest(index, max(3000, index // 2))
            softness /= 2
        self.reduce(self.column_count)
        self.price_total = self.district.count * self.prices[ROWS]
        for index in range(self.rows):
            self.price_total += self.prices[index]
        index = self.keep_cheapest(self.column_count, KEPT)
        index = self.keep_cheapest(index, SEARCHED)
        qsort(self.columns, index, sizeof(Column), by_reduced_cost)
        while self.effort > 0:
            limit = min(limit + limit // 2, index)
            memmove(self.stack, self.columns, limit * sizeof(Column))
            self.search(self.stack, limit, 0, 0, self.price_total, self.all_rows(0), self.all_rows(1))
            if limit == index:
                break
        self.apply()
        if self.column_count > KEPT:
            for index in range(KEPT, self.column_count):
                self.pool.entries[self.columns[index].entry].size = 0
            self.pool.compact()
        return before - self.best_cost

    cdef uint64_t all_rows(self, int word) noexcept nogil:
        cdef int bits = max(0, self.rows - 64 * word)
        return ~(<uint64_t> 0) if bits >= 64 else (<uint64_t> 1 << bits) - 1

    cdef double choose_district(self) noexcept nogil:
        """Routes around a random visit, or all if they fit. Returns their cost."""
        cdef const Data* data = self.solution.data
        cdef const int* neighbours = self.solution.model.neighbours(self.solution.any_served())
        cdef const Route* route
        cdef int index, position, vehicle, near = self.solution.model.neighbour_count
        cdef bint whole = data.visits <= ROWS
        cdef double cost = 0
        clear(&self.district)
        memset(self.row_of, OUT, data.visits * sizeof(int))
        self.rows = 0
        for index in range(data.kind_count):
            self.free_vehicles[index] = self.solution.idle[index].count
        for index in range(self.solution.used.count if whole else near):
            vehicle = self.solution.used.items[index] if whole else self.solution.vehicle_of[neighbours[index]]
            if vehicle == OUT:
                continue
            route = self.solution.routes + vehicle
            if self.district.places[vehicle] or self.rows + route.line.size > ROWS or self.pool.add(route) == OUT:
                continue
            add(&self.district, vehicle)
            for position in range(route.line.size):
                self.row_of[route.line.nodes[position + 1].visit] = self.rows + position
            self.rows += route.line.size
            self.free_vehicles[route.kind - data.kinds] += 1
            cost += route.cost + route.kind.wait_price * route.waiting
        return cost

    cdef void list_columns(self) noexcept nogil:
        """The pool's routes that lie wholly inside the district."""
        cdef int index, position, row = 0
        cdef const Entry* entry
        cdef Column* column
        self.column_count = 0
        for index in range(self.pool.count):
            entry, column = self.pool.entries + index, self.columns + self.column_count
            column.rows[0] = column.rows[1] = 0
            for position in range(entry.size):
                row = self.row_of[self.pool.visits[entry.begin + position]]
                if row == OUT:
                    break
                column.rows[row >> 6] |= <uint64_t> 1 << (row & 63)
            else:
                column.entry, column.size = index, entry.size
                self.column_count += 1

    cdef void start_prices(self, double cost) noexcept nogil:
        cdef int index, position, visit
        cdef const Route* route
        cdef double work, total = 0
        for index in range(self.district.count):
            route = self.solution.routes + self.district.items[index]
            for position in range(route.line.size):
                visit = route.line.nodes[position + 1].visit
                self.prices[self.row_of[visit]] = work = self.solution.data.least_cost[visit]
                total += work
        self.prices[ROWS] = (cost - total) / self.district.count

    cdef void reduce(self, int count) noexcept nogil:
        cdef int index, position
        cdef const Entry* entry
        cdef double reduced
        for index in range(count):
            entry = self.pool.entries + self.columns[index].entry
            reduced = entry.cost - self.prices[ROWS]
            for position in range(entry.size):
                reduced -= self.prices[self.row_of[self.pool.visits[entry.begin + position]]]
            self.columns[index].reduced = reduced

    cdef void balance(self, int count, double softness) noexcept nogil:
        """Price the rows by iterative proportional fitting, on the first `count` columns.

        A column weighs exp(-reduced / softness). Each row's price in turn is set so that its columns weigh 1
        together, which converges to the duals of the linear relaxation as `softness` falls.
        """
        cdef int index, row
        cdef double total
        cdef double* weights = self.weights
        cdef const int* ends = self.ends
        self.reduce(count)
        self.index_rows(self.columns, count)
        for index in range(count):
            weights[index] = exp(min(200.0, max(-200.0, -self.columns[index].reduced / softness)))
        for _ in range(max(10, min(60, 200000 // (count + 1)))):
            total = 1e-300
            for index in range(count):
                total += weights[index]
            total = self.district.count / total
            self.prices[ROWS] += softness * log(total)
            for index in range(count):
                weights[index] *= total
            for row in range(self.rows):
                total = 1e-9  # A row that has lost all its columns must not send its price to infinity.
                for index in range(ends[row], ends[row + 1]):
                    total += weights[self.by_row[index]]
                total = log(total)
                total *= 1.7 if -1 < total < 1 else 1  # Over-relaxation speeds up the small steps.
                self.prices[row] -= softness * total
                total = exp(-total)
                for index in range(ends[row], ends[row + 1]):
                    weights[self.by_row[index]] *= total
        self.reduce(count)

    cdef int keep_cheapest(self, int count, int kept) noexcept nogil:
        """Move the `kept` columns of least reduced cost to the front of the first `count`."""
        cdef int index, front = 0
        if count <= kept:
            return count
        for index in range(count):
            self.ranked[index] = Ranked(self.columns[index].reduced, index)
        select(self.ranked, count, kept - 1)
        for index in range(count):
            if front < kept and self.columns[index].reduced <= self.ranked[kept - 1].key:
                self.columns[front], self.columns[index] = self.columns[index], self.columns[front]
                front += 1
        return front

    cdef void index_rows(self, const Column* columns, int count) noexcept nogil:
        """List the columns of each row in `by_row`, from `ends[row]` to `ends[row + 1]`."""
        cdef int index, word, row
        cdef uint64_t bits
        cdef int* ends = self.ends
        memset(ends, 0, sizeof(self.ends))
        for index in range(count):
            for word in range(2):
                bits = columns[index].rows[word]
                while bits:
                    ends[64 * word + lowest_bit(bits) + 2] += 1
                    bits &= bits - 1
        for row in range(self.rows):
            ends[row + 2] += ends[row + 1]
        for index in range(count):
            for word in range(2):
                bits = columns[index].rows[word]
                while bits:
                    row = 64 * word + lowest_bit(bits)
                    self.by_row[ends[row + 1]] = index
                    ends[row + 1] += 1
                    bits &= bits - 1

    cdef void search(
        self, Column* columns, int count, int depth, double cost, double bound, uint64_t low, uint64_t high
    ) noexcept nogil:
        """Cover the rows `low` and `high` exactly. `cost` is that of the path, `bound` the sum of the prices."""
        cdef Ranked[ROWS] order
        cdef int index, other, row, rank, kept, open_rows = 0, choices = 0
        cdef uint64_t covered_low, covered_high
        cdef double least
        cdef Column* column
        cdef Column* spare = columns + count
        cdef Ranked* branches = self.ranked + (columns - self.stack)
        cdef const Entry* entry
        if not low | high:
            if cost < self.best_cost * (1 - 1e-9):
                self.best_cost, self.best_length = cost, depth
                memmove(self.best_path, self.path, sizeof(self.path))
            return
        self.effort -= 40 * count + 200
        self.index_rows(columns, count)
        for row in range(self.rows):
            if (high if row >= 64 else low) >> (row & 63) & 1:
                order[open_rows] = Ranked(self.ends[row + 1] - self.ends[row], row)
                open_rows += 1
        sort_few(order, open_rows)
        # Raise each price until one of the row's columns has no reduced cost left, scarce rows first.
        for rank in range(open_rows):
            row, least = order[rank].item, INFINITY
            for index in range(self.ends[row], self.ends[row + 1]):
                least = min(least, columns[self.by_row[index]].reduced)
            bound += least
            if bound >= self.best_cost:
                return
            if least:
                for index in range(self.ends[row], self.ends[row + 1]):
                    columns[self.by_row[index]].reduced -= least
        row = order[0].item
        for index in range(self.ends[row], self.ends[row + 1]):
            branches[choices] = Ranked(columns[self.by_row[index]].reduced, self.by_row[index])
            choices += 1
        sort_few(branches, choices)
        for rank in range(choices):
            column = columns + branches[rank].item
            entry = self.pool.entries + column.entry
            least = self.best_cost - bound - column.reduced
            if least <= 0 or self.effort <= 0 or depth == DEPTH:
                return
            kept, covered_low, covered_high = 0, column.rows[0], column.rows[1]
            for other in range(count):
                if not (columns[other].rows[0] & column.rows[0] | columns[other].rows[1] & column.rows[1]):
                    if columns[other].reduced < least:
                        spare[kept] = columns[other]
                        covered_low |= columns[other].rows[0]
                        covered_high |= columns[other].rows[1]
                        kept += 1
            self.effort -= 2 * count
            if covered_low == low and covered_high == high and self.free_vehicles[entry.kind]:
                self.path[depth] = column.entry
                self.free_vehicles[entry.kind] -= 1
                self.search(
                    spare, kept, depth + 1, cost + entry.cost, bound + column.reduced, low & ~column.rows[0],
                    high & ~column.rows[1],
                )
                self.free_vehicles[entry.kind] += 1

    cdef int apply(self) except -1:
        cdef int index
        cdef const Entry* entry
        cdef const Set* idle
        if not self.best_length:
            return 0
        for index in range(self.district.count):
            self.solution.rewrite(self.district.items[index], NULL, 0, OUT)
        for index in range(self.best_length):
            entry = self.pool.entries + self.best_path[index]
            idle = self.solution.idle + entry.kind
            self.solution.rewrite(idle.items[idle.count - 1], self.pool.visits + entry.begin, entry.size, OUT)
        self.solution.commit()
        if self.solution.beats_best():
            self.solution.record()
        return 0
