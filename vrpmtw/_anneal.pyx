"""Segments of simulated annealing: remove, insert, then keep the result or undo it."""

cimport cython
from libc.math cimport INFINITY, log

from vrpmtw._alns cimport OUT, PaperOperators, Solution
from vrpmtw._base cimport below, uniform
from vrpmtw._moves cimport Moves

cpdef enum Removal:
    RANDOM, CLUSTER1, CLUSTER2, CLUSTER4, GEOMETRIC, TIME, HISTORY, STRINGS, TAILS, BLOCK, VEHICLES, FORCE

cpdef enum Insertion:
    REGRET, NOISY_REGRET, GREEDY

cdef enum Outcome:
    REJECTED, ACCEPTED, IMPROVED, BEST


@cython.final
cdef class Annealer:
    """Runs the operators that Python picks, at the temperature that Python sets."""

    cdef readonly Solution solution
    cdef readonly Moves moves
    cdef PaperOperators paper
    cdef public double temperature
    cdef public int min_removed
    cdef public int max_removed
    cdef public bint keeps_history
    cdef public bint stops_when_served  # end the segment once no more is left out than in the best plan
    cdef public bint adds_routes_when_served  # lift `max_routes` in that state, and hold the fleet otherwise
    cdef public double penalty_growth  # added to a visit's penalty for each iteration that it stays out
    cdef public double route_barrier  # makes a worsening that adds a route rarer: it is hard to undo
    cdef readonly long long iterations
    cdef readonly long long served_iterations
    cdef readonly int fewest_missing  # in the last segment

    def __cinit__(self, Solution solution not None):
        self.solution, self.moves, self.paper = solution, Moves(solution), PaperOperators(solution)
        self.min_removed, self.max_removed = 10, 40

    def run(self, bytes removals not None, Insertion insertion, int iterations):
        """Run a segment whose iterations each draw one of `removals`. Returns its best Outcome, as an int."""
        cdef const unsigned char* deck = removals
        cdef int outcome, cards = min(len(removals), 1 << 20)
        if not cards or max(removals) > FORCE:
            raise ValueError("a segment needs removals, each of them known")
        self.solution.model.require_idle()
        self.solution.model.busy = True
        try:
            with nogil:
                outcome = self.segment(deck, cards, insertion, iterations)
        finally:
            self.solution.model.busy = False
        return outcome

    def relax_penalties(self, double floor, double kept):
        """Move each penalty towards `floor` above the price of the visit's work; `kept` of the gap stays."""
        cdef int visit
        cdef double least
        for visit in range(self.solution.data.visits):
            least = floor + self.solution.data.least_cost[visit]
            self.solution.penalty[visit] = least + kept * (self.solution.penalty[visit] - least)

    cdef int segment(
        self, const unsigned char* deck, int cards, Insertion insertion, int iterations
    ) except -1 nogil:
        cdef int index, missing, outcome = REJECTED, removal, result
        cdef double* penalty = self.solution.penalty
        self.solution.add_up()
        self.solution.commit()
        self.fewest_missing = self.solution.data.visits
        while iterations > 0:
            iterations -= 1
            self.iterations += 1
            removal = deck[below(self.solution.random, cards)]
            result = self.iterate(removal, insertion) if self.solution.data.visits else REJECTED
            outcome = max(outcome, result)
            missing = self.solution.totals.left_out - self.solution.best.left_out
            self.fewest_missing = min(self.fewest_missing, missing)
            if missing <= 0:
                self.served_iterations += 1
                if self.stops_when_served:
                    break
            elif self.penalty_growth:
                for index in range(self.solution.out.count):
                    penalty[self.solution.out.items[index]] += self.penalty_growth
        return outcome

    cdef int iterate(self, int removal, Insertion insertion) except -1 nogil:
        cdef double allowance = -self.temperature * log(1 - uniform(self.solution.random)), change
        cdef int seed = OUT
        cdef bint finished = True
        if self.adds_routes_when_served:
            if self.solution.totals.left_out <= self.solution.best.left_out:
                self.solution.max_routes = self.solution.data.vehicles
            elif self.solution.max_routes == self.solution.data.vehicles:
                self.solution.max_routes = max(self.solution.used.count, self.solution.best_route_count)
        if removal >= STRINGS:
            seed = self.moves.pick_seed()
            if not self.move(removal, seed, allowance):
                return REJECTED
        else:
            self.remove(removal)
        if insertion == GREEDY:
            # Where a detour can be a short cut, giving up early is a guess, so it is not always made.
            finished = self.moves.insert_greedily(
                seed, allowance if self.solution.data.metric or below(self.solution.random, 16) else INFINITY
            )
        else:
            self.paper.insert_by_regret(0.5 if insertion == NOISY_REGRET else 0)
        if self.keeps_history:
            self.paper.remember()
        change = self.solution.change()
        if self.solution.used.count > max(self.solution.routes_before, self.solution.best_route_count):
            allowance = max(0.0, allowance - self.route_barrier)
        if self.solution.beats_best():
            self.solution.commit()
            self.solution.record()
            return BEST
        if not finished or not change <= allowance:
            self.solution.rollback()
            return REJECTED
        self.solution.commit()
        return IMPROVED if change < -1e-10 * self.solution.totals.cost else ACCEPTED

    cdef int remove(self, int removal) except -1 nogil:
        cdef int served = self.solution.data.visits - self.solution.totals.left_out
        # A small problem would otherwise always lose all its visits.
        cdef int most = max(1, min(self.max_removed, served))
        cdef int least = max(1, min(self.min_removed, served // 4, most))
        cdef int count = least + below(self.solution.random, most - least + 1)
        if not served:
            return 0
        if removal == HISTORY:
            return self.paper.remove_by_history(count)
        if removal == GEOMETRIC or removal == TIME:
            return self.paper.remove_related(count, removal == TIME)
        return self.paper.remove_clusters(count, 4 if removal == CLUSTER4 else removal - RANDOM)

    cdef int move(self, int removal, int seed, double allowance) except -1 nogil:
        if removal == TAILS:
            return self.moves.swap_tails(seed, allowance)
        if removal == BLOCK:
            return self.moves.move_block(seed, allowance)
        if removal == VEHICLES:
            return self.moves.swap_vehicles(seed)
        if removal == FORCE:
            return self.moves.force_block(seed)
        return self.moves.remove_strings(seed)
