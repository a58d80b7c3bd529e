"""The default search: a first plan, as few routes as can be had, then annealing and breeding."""

from __future__ import annotations

import math
import random

from vrpmtw.bridge.arrays import Routes
from vrpmtw.bridge.core import Repair
from vrpmtw.model.rank import Rank
from vrpmtw.search import first_plan, scales
from vrpmtw.search.crossover import cross
from vrpmtw.search.fleet import reduce_fleet
from vrpmtw.search.operators import Mix, prices_differ
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.penalties import LARGE, AdaptivePenalties, price_by_work
from vrpmtw.search.removal_size import RemovalSize
from vrpmtw.search.state import Search

MOVE_SETTINGS = ("mean_removed", "longest_string", "reach", "longest_block", "most_ejected")
FEWEST_PLANS, MOST_PLANS = 3, 50  # a budget too small for the fewest goes into one long annealing
CHEAP_FLEET_SHARE = 0.25  # of `fleet_share`, where a vehicle costs less than its driving
PRIZE_ADVANCE = 3  # legs
FULL_HEAT = 1_000  # iterations for each task, in which a plan recovers from the full temperature
MOST_HASTE = 3.5  # with no time at all, penalties rise so much faster, and a small plan ends so much warmer
MOST_POLISH = 0.15  # of the budget
SMALL_REACH = 0.7  # of `reach`, in a small plan
MOST_SAVED = 100  # legs
TRIAL_SHARE = 0.08  # of the optimisation, for each of two fleets

Member = tuple[Rank, Routes]


class DefaultSearch:
    def __init__(self, search: Search, params: DefaultParams, seed: int) -> None:
        self.search, self.params, self.rng = search, params, random.Random(seed)
        self.solution, self.settings, self.budget = search.solution, search.settings, search.budget
        self.tasks = self.solution.model.tasks
        for name in MOVE_SETTINGS:
            setattr(self.settings, name, getattr(params, name))
        self.mix = Mix(search, params)
        # The larger the plan, the less often all its parts are at their best at once while it is warm.
        self.last_polish = 1 - min(MOST_POLISH, max(0.03, 0.0003 * self.tasks))
        self.leg = self.warmth = self.haste = 1.0
        self.penalties: AdaptivePenalties | None = None

    def run(self) -> None:
        solution = self.solution
        scale = self.construct()
        first = solution.best_routes()
        # A vehicle that costs more than its driving is worth saving at almost any detour.
        dear = scale.overhead > scale.driving
        share = self.params.fleet_share * (1 if dear or solution.without_room else CHEAP_FLEET_SHARE)
        reduce_fleet(self.search, self.segment, self.leg, share)
        self.search.keep_best()
        in_doubt = prices_differ(self.search.arrays) or self.search.pays_for_time or not dear
        roomy = None
        if self.search.arrays.prize.any() and not solution.without_room:
            roomy = first_plan.with_every_prize(self.search)
        elif in_doubt and solution.best_route_count < len(first):
            roomy = first
        self.optimise(roomy)

    def segment(self) -> int:
        """Run some iterations, and return how many."""
        count = self.budget.segment()
        self.search.run(self.mix.draws, Repair.GREEDY, count)
        self.mix.adapt()
        return count

    def construct(self) -> scales.Scales:
        """Build a plan and descend for a moment, with waiting free. This gives the scale of costs."""
        solution = self.solution
        solution.timing_share = 0
        solution.load(solution.current_routes())
        first_plan.build(self.search)
        self.budget.start_search()
        self.search.forbid_unassigned()
        while self.budget.done < 3 * self.tasks and self.budget.progress() < 0.1:
            self.segment()
        scale = scales.measure(self.search)
        self.leg = scale.leg
        self.settings.prize_advance = PRIZE_ADVANCE * self.leg
        self.settings.most_saved = MOST_SAVED * self.leg + float(self.search.arrays.prize.sum())
        solution.set_least_penalties(scales.least_penalties(self.search, self.leg))
        return scale

    def optimise(self, roomy: Routes | None) -> None:
        """`roomy` is a plan with more routes or more prizes, if that may be the better start."""
        search, params, solution = self.search, self.params, self.solution
        search.phase = "optimisation"
        start = solution.best_routes()
        solution.timing_share = 1
        solution.load(start)
        self.settings.adds_routes_when_served = True
        self.settings.route_barrier = 2 * search.totals().fixed_cost / max(1, solution.route_count)
        self.suit_the_budget()
        self.removal_size = RemovalSize(search)
        if solution.without_room:
            self.serve_more()
            return
        self.penalties = AdaptivePenalties(search, self.leg, params, self.haste)
        if roomy is not None:
            start = self.try_both_fleets(start, roomy)
        size = int(params.population * math.sqrt(self.budget.iterations_left()) / max(1, self.tasks))
        if size >= FEWEST_PLANS:
            self.breed(self.first_generation(start, min(size, MOST_PLANS)))
        else:
            self.anneal(self.last_polish, params.temperature_start, params.wait_share_start)
        self.polish()

    def suit_the_budget(self) -> None:
        """A short search starts cooler, tries fewer routes, hurries its penalties and polishes longer."""
        self.warmth = min(1, self.budget.iterations_left() / max(1, self.tasks) / FULL_HEAT)
        self.haste = MOST_HASTE - (MOST_HASTE - 1) * self.warmth
        self.last_polish = min(self.last_polish, 1 - MOST_POLISH * (1 - self.warmth))
        reach = self.params.reach * (1 if self.tasks > LARGE else SMALL_REACH)
        self.settings.reach = round(reach * (1 + self.warmth) / 2)

    def try_both_fleets(self, tight: Routes, roomy: Routes) -> Routes:
        """Anneal one plan with its fleet held, and the other with its fleet free. The better way goes on."""
        params, trials = self.params, []
        span = TRIAL_SHARE * (1 - self.budget.progress())
        for start, barrier in ((tight, self.settings.route_barrier), (roomy, 0.0)):
            self.solution.load(start)
            self.settings.route_barrier = barrier
            self.anneal(self.budget.progress() + span, params.temperature_start, params.wait_share_start)
            trials.append((self.search.solution_rank(), barrier, self.solution.best_routes()))
        _, self.settings.route_barrier, start = min(trials, key=lambda trial: trial[0])
        self.solution.load(start)
        return start

    def polish(self) -> None:
        """Cool the best plan until it is frozen."""
        self.solution.load(self.search.best)
        self.anneal(1, 1.5 * self.params.temperature_end, coldest=0.1 * self.params.temperature_end)

    def serve_more(self) -> None:
        """For too small a fleet: anneal the number of visits served, then the cost of serving them."""
        self.settings.penalty_growth = 0
        visit_cost = price_by_work(self.search)
        self.anneal(0.7, self.params.temperature_start * visit_cost / self.leg, self.params.wait_share_start)
        self.solution.load(self.search.best)
        self.search.forbid_unassigned()
        self.anneal(1, self.params.temperature_start / 3)

    def first_generation(self, start: Routes, size: int) -> list[Member]:
        """Anneal one start `size` times, hot enough to forget it. A warm start joins them as it is."""
        began, params = self.budget.progress(), self.params
        span = (self.last_polish - began) * (1 - params.breeding_share)
        members = [(self.search.best_rank, self.search.best)] if self.search.started_with else []
        for number in range(1, size + 1):
            self.solution.load(start)
            self.anneal(began + span * number / size, params.temperature_start, params.wait_share_start)
            members.append((self.search.solution_rank(), self.solution.best_routes()))
        return members

    def breed(self, members: list[Member]) -> None:
        """A child is annealed briefly. It replaces only its own base, so that the plans stay unlike."""
        began, ends, params = self.budget.progress(), self.last_polish, self.params
        step = params.child_iterations * self.tasks / self.budget.iterations_left() * (1 - began)
        while (progress := self.budget.progress()) < ends:
            members.sort(key=lambda member: member[0])
            # Towards the end, only the best plans are still worked on.
            left = (ends - progress) / (ends - began)  # Divided first, so that rounding adds no member.
            worked_on = math.ceil(len(members) * left)
            base = self.rng.randrange(worked_on)
            donor = (base + self.rng.randrange(1, len(members))) % len(members)
            self.solution.load(members[base][1])
            self.solution.load(
                cross(members[base][1], members[donor][1], self.rng, self.tasks), as_best=False
            )
            self.anneal(min(ends, progress + step), params.child_temperature)
            members[base] = self.search.solution_rank(), self.solution.best_routes()

    def anneal(self, until: float, hottest: float, timing_share: float = 1.0, coldest: float = 0.0) -> None:
        """Cool from `hottest`, and raise the share paid for waiting to 1, `until` that progress."""
        coldest = coldest or self.params.temperature_end
        # Short of time, a large plan must freeze early. A small one passes its best states while still warm.
        coldest *= math.sqrt(self.warmth) if self.tasks > LARGE else self.haste
        hottest = max(hottest * self.warmth, min(hottest, 1.5 * coldest))
        began = progress = self.budget.progress()
        while progress < 1:
            cooled = (progress - began) / (until - began) if until > began else 1
            self.settings.temperature = self.leg * hottest ** (1 - cooled) * coldest**cooled
            self.solution.timing_share = timing_share ** max(0.0, 1 - cooled / 0.8)
            iterations = self.segment()
            self.removal_size.update()
            if self.penalties is not None:
                self.penalties.update(iterations)
            if (progress := self.budget.progress()) >= until:
                break
        self.search.keep_best()
