"""Segments of simulated annealing: remove, insert, then accept the result or undo it."""

cimport cython
from libc.math cimport INFINITY, log

from vrpmtw._alns cimport (
    BLOCK, CHAIN, FORCE, GREEDY, NOISY_REGRET, STRINGS, TAILS, VEHICLES, Operators, PaperOperators, Removal,
    Repair, Settings,
)
from vrpmtw._base cimport below, uniform
from vrpmtw._chains cimport Chains
from vrpmtw._model cimport NONE
from vrpmtw._moves cimport Moves
from vrpmtw._rank cimport outranks
from vrpmtw._solution cimport Solution

cdef enum Outcome:
    REJECTED, ACCEPTED, IMPROVED, BEST

# What one operator has done.
cdef struct Tally:
    long long work  # iterations, and edits of routes
    double gain  # of the iterations that saved something


@cython.final
cdef class Annealer:
    """Runs the operators that Python picks, with the settings that Python passes."""

    cdef readonly Solution solution
    cdef Operators operators
    cdef Moves moves
    cdef Chains chains
    cdef PaperOperators paper
    cdef Tally[CHAIN + 1] tallies
    cdef double change  # of the last iteration
    cdef Settings* settings
    cdef readonly long long iterations
    cdef readonly long long served_iterations  # that ended with no more unassigned than the best plan has
    cdef readonly long long strings  # iterations that began with them
    cdef readonly long long strings_accepted
    cdef readonly int fewest_extra  # unassigned tasks beyond the best plan's, in the last segment

    def __cinit__(self, Solution solution not None):
        self.solution, self.operators, self.paper = solution, Operators(solution), PaperOperators(solution)
        self.moves, self.settings = Moves(self.operators), &self.operators.settings
        self.chains = Chains(self.operators)

    def take_tally(self, Removal removal):
        """The operator's (work, gain) since this was last asked."""
        if not 0 <= removal <= CHAIN:
            raise ValueError("the removal is unknown")
        cdef Tally tally = self.tallies[<int> removal]
        self.tallies[<int> removal] = Tally(0, 0)
        return tally.work, tally.gain

    def run(self, bytes removals not None, Repair repair, int iterations, settings):
        """Run a segment whose iterations each draw one of `removals`. Returns its best Outcome, as an int."""
        cdef const unsigned char* choices = removals
        cdef int index, outcome, lowest = 255, highest = 0, count = min(len(removals), 1 << 20)
        cdef Settings given = vars(settings)
        for index in range(count):
            lowest, highest = min(lowest, choices[index]), max(highest, choices[index])
        if not count or highest > CHAIN:
            raise ValueError("a segment needs removals, each of them known")
        if lowest < STRINGS or repair != GREEDY or given.keeps_history:
            if self.solution.has_prizes or not self.solution.data.plain_labels:
                raise ValueError("the paper's operators do not support this model")
        self.solution.model.require_idle()
        self.solution.model.busy, self.settings[0] = True, given
        self.solution.route_penalty = given.route_penalty
        try:
            with nogil:
                outcome = self.segment(choices, count, repair, iterations)
        finally:
            self.solution.model.busy = False
            self.solution.pricing.no_short_cuts = self.solution.data.metric
        return outcome

    cdef int segment(
        self, const unsigned char* choices, int count, Repair repair, int iterations
    ) except -1 nogil:
        cdef int index, extra, outcome = REJECTED, result
        cdef double* penalty = self.solution.penalty
        cdef Removal removal
        cdef Tally* tally
        self.solution.add_up()
        self.solution.commit()
        self.fewest_extra = self.solution.data.tasks
        while iterations > 0:
            iterations -= 1
            self.iterations += 1
            removal = <Removal> choices[below(self.solution.random, count)]
            tally = self.tallies + <int> removal
            tally.work -= self.solution.edits
            result = self.iterate(removal, repair) if self.solution.data.tasks else REJECTED
            tally.work += 1 + self.solution.edits
            if result > ACCEPTED:
                tally.gain += max(0.0, -self.change)
            outcome = max(outcome, result)
            self.strings += removal == STRINGS
            self.strings_accepted += (removal == STRINGS) & (result != REJECTED)
            extra = self.solution.totals.unassigned - self.solution.best.unassigned
            self.fewest_extra = min(self.fewest_extra, extra)
            if extra <= 0:
                self.served_iterations += 1
                if self.settings.stops_when_served:
                    break
            if self.settings.penalty_growth and (extra > 0 or self.settings.seeks_unassigned):
                for index in range(self.solution.unassigned.count):
                    penalty[self.solution.unassigned.items[index]] += self.settings.penalty_growth
        return outcome

    cdef int iterate(self, Removal removal, Repair repair) except -1 nogil:
        cdef double allowance = -self.settings.temperature * log(1 - uniform(self.solution.random))
        cdef double change, saved
        cdef int seed = NONE
        cdef bint finished = True, hurries
        if self.settings.adds_routes_when_served:
            if self.solution.totals.unassigned <= self.solution.best.unassigned:
                self.solution.max_routes = self.solution.data.vehicles
            elif self.solution.max_routes == self.solution.data.vehicles:
                self.solution.max_routes = max(self.solution.used.count, self.solution.best_route_count)
        if removal >= STRINGS:
            seed = self.operators.pick_seed()
            if not self.move(removal, seed, allowance):
                return REJECTED
        else:
            self.paper.remove(removal, self.settings.min_removed, self.settings.max_removed)
        if self.solution.data.has_reloads:
            self.solution.drop_reloads(0.5)
        if repair == GREEDY:
            # To hurry is to trust that no detour is a short cut. A guess at that is not always made.
            hurries = self.solution.data.metric or below(self.solution.random, 16)
            self.solution.pricing.no_short_cuts = hurries
            finished = self.operators.insert_greedily(seed, allowance if hurries else INFINITY)
        else:
            self.paper.insert_by_regret(0.5 if repair == NOISY_REGRET else 0)
        if self.solution.data.has_reloads and finished:
            self.solution.drop_reloads(1)
        if self.settings.keeps_history:
            self.paper.remember()
        change = self.change = self.solution.change()
        if self.solution.used.count > max(self.solution.routes_before, self.solution.best_route_count):
            allowance = max(0.0, allowance - self.settings.route_barrier)
        if outranks(&self.solution.totals, &self.solution.best):
            self.solution.commit()
            self.solution.record()
            return BEST
        if self.solution.totals.unassigned > self.solution.best.unassigned:
            # No penalty would win back a huge leg or a huge fixed cost.
            saved = self.solution.totals_before.cost - self.solution.totals.cost
            finished &= saved <= self.settings.most_saved
        if not finished or not change <= allowance:
            self.solution.rollback()
            return REJECTED
        self.solution.commit()
        return IMPROVED if change < -1e-10 * self.solution.totals.cost else ACCEPTED

    cdef int move(self, Removal removal, int seed, double allowance) except -1 nogil:
        if removal == TAILS:
            return self.moves.swap_tails(seed, allowance)
        if removal == BLOCK:
            return self.moves.move_block(seed, allowance)
        if removal == VEHICLES:
            return self.moves.swap_vehicles(seed)
        if removal == FORCE:
            return self.moves.force_block(seed)
        if removal == CHAIN:
            return self.chains.thread()
        return self.operators.remove_strings(seed)
