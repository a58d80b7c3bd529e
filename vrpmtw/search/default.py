"""The default search: reduce the fleet, then anneal."""

from __future__ import annotations

import math

from vrpmtw.core import Insertion, Partitioner, Removal
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.state import Search


class DefaultSearch:
    def __init__(self, search: Search, params: DefaultParams, seed: int) -> None:
        self.search, self.params, self.solution, self.annealer = search, params, search.solution, search.annealer
        moves = self.annealer.moves
        for name in ("mean_removed", "longest_string", "split_chance", "revisit_chance", "blink", "reach", "longest_block", "most_ejected"):
            setattr(moves, name, getattr(params, name))
        self.x = x = params.x
        moves.x1, moves.x2, moves.x3, moves.x4 = x.get("x1", 0.8), x.get("x2", 10), x.get("x3", 0.1), x.get("x4", 0.5)
        self.annealer.with_strings = x.get("ws", 0.0)
        self.visits = len(search.arrays.priority)
        kinds = len(search.arrays.kinds)
        shares = {
            Removal.STRINGS: 1, Removal.TAILS: params.tail_swaps, Removal.BLOCK: params.block_moves,
            Removal.VEHICLES: 0.02 * (kinds > 1),
            Removal.FORCE: 0.5 if self.visits < 20 else 0.02 * (kinds > 1),
        }
        self.deck = b"".join(bytes([removal]) * round(100 * share) for removal, share in shares.items())

    def run(self) -> None:
        search, solution = self.search, self.solution
        search.keep_best()
        solution.wait_share = 0
        solution.load(solution.current_routes())
        solution.fill()
        search.budget.start_search()
        search.forbid_leaving_out()
        self.annealer.temperature = 0
        while search.budget.done < 3 * self.visits and search.budget.progress() < 0.1:
            self.segment()
        self.leg = self.mean_leg()
        if solution.fixed_cost or solution.crowded_out:
            self.reduce_fleet()
        search.keep_best()
        self.fleet_end = search.budget.progress()
        self.partitioner = Partitioner(self.annealer.pool)
        self.gain = []; self.spt = 0
        x = self.x
        rounds = x.get("rounds", 1)
        last = x.get("last", 0.9)
        for k in range(rounds):
            self.anneal(solution.best_routes(), self.fleet_end + (last - self.fleet_end) * (k + 1) / rounds, self.params.temperature_start if not k else x.get("reheat", self.params.temperature_start), self.params.wait_share_start)
            if x.get("sp", 1) and (k == rounds - 1 or k % 2):
                solution.load(solution.best_routes())
                t = search.budget.elapsed()
                self.gain.append(round(self.partitioner.improve(self.leg * x.get("soft", 1), x.get("effort", 5) * 10**6), 1))
                self.spt += search.budget.elapsed() - t
        self.anneal(solution.best_routes(), 1.0, x.get("polish", 0.3), 1)

    def mean_leg(self) -> float:
        solution = self.solution
        driving = solution.driving_cost / max(1, self.visits - solution.best_rank[1] + solution.route_count)
        return driving or solution.cost / max(1, self.visits) / 100 or 1.0

    def segment(self) -> int:
        before = self.search.budget.done
        self.search.run(self.deck, Insertion.GREEDY, self.search.budget.segment())
        return self.search.budget.done - before

    def reduce_fleet(self) -> None:
        search, solution, annealer, x = self.search, self.solution, self.annealer, self.x
        search.phase = "route minimisation"
        moves = annealer.moves
        usual = moves.mean_removed, moves.longest_string, moves.x1
        moves.mean_removed, moves.longest_string, moves.x1 = 5, 4, 0.9
        floor = x.get("ffloor", 50) * self.leg
        annealer.relax_penalties(floor, 0)
        annealer.penalty_growth = x.get("fgrow", 0.1) * self.leg
        annealer.temperature = x.get("ftemp", 0.3) * self.leg
        annealer.stops_when_served = True
        fewest_routes = self.fewest_routes()
        began, fewest, since = 0.0, self.visits, 0
        while (progress := search.budget.progress()) < self.params.fleet_share:
            if solution.missing <= 0 and not solution.crowded_out:
                if not solution.fixed_cost:
                    break
                search.drop_smallest_route()
                if solution.route_count < fewest_routes:
                    break
                began, fewest = progress, self.visits
                self.found = progress
            self.segment()
            if annealer.fewest_missing < fewest:
                began, fewest, since = progress, annealer.fewest_missing, search.budget.done
            elif fewest and progress - began > self.params.fleet_share / fewest ** x.get("fpow", 2) and search.budget.done - since > x.get("pat", 400) * self.visits / fewest:
                break
        self.fewest = fewest
        moves.mean_removed, moves.longest_string, moves.x1 = usual
        annealer.stops_when_served = False

    def fewest_routes(self) -> int:
        arrays = self.search.arrays
        if self.solution.best_rank[1] or not arrays.units:
            return 1
        import numpy as np
        capacity = np.max([kind.capacity for kind in arrays.kinds], axis=0)
        return max(1, math.ceil(np.max(arrays.delivery.sum(axis=0) / (capacity + 1e-6))))

    def anneal(self, routes, until: float, hottest, share) -> None:
        search, solution, annealer, params, x = self.search, self.solution, self.annealer, self.params, self.x
        search.phase = "optimisation"
        solution.wait_share = share
        solution.max_routes = solution.model.vehicles
        solution.load(routes)
        annealer.adds_routes_when_served = True
        tunnels = x.get("tunnel", 1) and not solution.crowded_out
        floor = x.get("floor", 6) * self.leg
        annealer.penalty_growth = x.get("grow", 0.015) * self.leg * tunnels
        if tunnels:
            annealer.relax_penalties(floor, x.get('keep', 0.0) if not self.gain else 1)
        else:
            search.forbid_leaving_out()
        began = search.budget.progress()
        while (progress := search.budget.progress()) < until:
            cooled = (progress - began) / (until - began)
            annealer.temperature = self.leg * hottest ** (1 - cooled) * params.temperature_end**cooled
            solution.wait_share = share ** max(0.0, 1 - cooled / x.get("wfull", 0.8))
            annealer.collects_routes = x.get('sp', 1) * (annealer.temperature < x.get('collect', 1.5) * self.leg)
            served = annealer.served_iterations
            done = self.segment()
            if tunnels:
                error = x.get("target", 0.3) * done - (annealer.served_iterations - served)
                floor = min(100 * self.leg, max(x.get("lowest", 2) * self.leg, floor * math.exp(error / x.get("ctl", 5000))))
                annealer.relax_penalties(floor, math.exp(-done / x.get("decay", 20000)))
        self.floor = floor / self.leg
        search.keep_best()
        if "log" in x:
            x["log"].update(fleet_end=round(self.fleet_end, 2), found=round(getattr(self, "found", 0), 3), fewest=getattr(self, "fewest", 0), served=round(annealer.served_iterations / max(1, annealer.iterations), 2), floor=round(self.floor,1), gain=self.gain, spt=round(self.spt,2), pool=annealer.pool.count)
