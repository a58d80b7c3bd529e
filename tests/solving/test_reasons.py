"""Reasons for what is left out, where the fleet or the problem is large."""

from vrpmtw import Problem, Vehicle, Visit
from vrpmtw.bridge import reasons
from vrpmtw.bridge.schedule import make_plan

LINE = [(x, 0) for x in range(0, 100, 10)]


def explained(visits, fleet, routes=None):
    plan = make_plan(Problem(visits, fleet, coordinates=LINE), "distance", routes or {})
    return [(left.reason, left.explanation) for left in plan.unassigned]


def test_of_many_kinds_the_nearest_miss_is_named():
    fleet = [Vehicle(capacity=[size], start=start) for size, start in ((3, 0), (7, 1), (5, 6), (4, 2))]
    heavy, early = explained([Visit(9, delivery=[8]), Visit(9, windows=[(0, 1)])], fleet)
    assert heavy == ("capacity", "Its delivery is 8, and the best suited vehicle 2 carries 7.")
    assert early == (
        "time_windows",
        "The earliest arrival, by vehicle 3, is 30, and service must start by 1.",
    )


def test_each_visit_is_told_its_own_missing_skill():
    visits = [Visit(1, skills=skills) for skills in (["a", "b"], ["c"], ["a", "b"])]
    lacking = [said.rpartition("; ")[2] for _, said in explained(visits, [Vehicle(), Vehicle(skills=["a"])])]
    assert lacking == ["vehicle 2 lacks b.", "vehicle 1 lacks c.", "vehicle 2 lacks b."]


def test_among_very_many_prizes_none_is_priced(monkeypatch):
    visits = [Visit(1), Visit(5, prize=3), Visit(5, prize=3, windows=[(0, 1)])]
    priced, late = explained(visits, [Vehicle()], {1: [1]})
    assert priced == ("not_worth_it", "Serving it would cost 80, and its prize is 3.")
    monkeypatch.setattr(reasons, "MOST_PRICED", 1)
    assert explained(visits, [Vehicle()], {1: [1]}) == [
        ("not_worth_it", "No place was found for it that costs less than its prize of 3."),
        late,
    ]
