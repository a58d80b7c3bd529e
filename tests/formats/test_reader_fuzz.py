"""Any bytes give a result or an InputError."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.test_benchmark_formats import BELHAIZA, EXPLICIT, SOLOMON, VRPLIB
from tests.formats.test_lilim import LILIM
from tests.formats.test_vroom_input import TABLE, document, shipment
from tests.formats.test_vrplib import BACKHAULS, DEPOTS, PAIRS
from vrpmtw.base.errors import InputError
from vrpmtw.formats.plans import parse_stated
from vrpmtw.formats.problems import parse
from vrpmtw.formats.verdict import verdict
from vrpmtw.formats.vroom.plan_mode import evaluate
from vrpmtw.formats.vroom.problem import from_document
from vrpmtw.model.problem import Problem

pytestmark = pytest.mark.filterwarnings("error", "ignore::vrpmtw.base.errors.InputWarning")

DAY = json.loads((Path(__file__).parents[2] / "data" / "day.json").read_text())
RICH = document(
    {"amount": [1], "service_per_type": {"van": 1}, "location": [1, 2], "time_windows": [[0, 99]]},
    {"type": "van", "max_tasks": 2, "steps": [{"type": "job", "id": 7}], "profile": "car"},
    matrices={"car": {"durations": TABLE, "costs": TABLE, "distances": TABLE}},
)
STEPS = [
    {"type": "start", "service_after": 1, "arrival": 0},
    {"type": "pickup", "id": 1, "service_at": 50, "arrival": 10},
    {"type": "break", "id": 2, "service_before": 99, "arrival": 10, "time_window": [0, 99]},
    {"type": "delivery", "id": 1, "arrival": 15},
    {"type": "reload", "location_index": 0, "location": [3, 4], "arrival": 26},
]
FLEET_DAY = document(
    {"prize": 5, "release_time": 1, "time_windows": [[0, 99]], "window_costs": [2], "vehicles": [4]},
    {
        "breaks": [{"id": 2, "service": 5, "time_windows": [[0, 99]], "max_load": [3]}],
        "reloads": [{"location_index": 0, "location": [3, 4], "service": 1, "time_windows": [[0, 99]]}],
        "max_reloads": 1,
        "overtime_after": 9,
        "steps": STEPS,
    },
    shipments=[shipment(amount=[1], skills=[], priority=1)],
)
STEP = {"type": "job", "id": 7, "arrival": 20, "waiting_time": 0, "time_window": [0, 99]}
PLAN = {
    "code": 0,
    "summary": {"cost": 20},
    "unassigned": [{"id": 0}],
    "routes": [
        {"vehicle": 4, "steps": [{"type": "start", "arrival": 0}, STEP, {"type": "end", "arrival": 20}]}
    ],
}
SOL = "Route #1: 2\nUnassigned: 1\nCost 20\n"

words = st.sampled_from(
    [
        *("", "0", "1", "2", "-1", "0.5", "nan", "inf", "-inf", "1e400", "1e13", "1_0", "9" * 30, "9" * 5000),
        *("\n", "\x0c", "\x1c", "\u2028", ":", "#", "x", "EOF", "\u0663", "\u00b2"),
        *("DEPOT_SECTION", "\nSERVICE_TIME_SECTION\n", "\nVEHICLES: 1\n", "LOWER_ROW", "EXPLICIT", "EUC_2D"),
    ]
)
scalars = st.sampled_from([None, True, 0, 1, -1, 10**30, 10**400, "", "job", "\ud800"]) | st.floats()
keys = st.sampled_from(["id", "type", "durations", "car", "x"])
junk = st.recursive(
    scalars, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner), max_leaves=5
)


@st.composite
def reworded(draw, texts):
    parts = re.split(r"(\s+)", draw(st.sampled_from(texts)))
    for _ in range(draw(st.integers(1, 3))):
        parts[draw(st.integers(0, len(parts) - 1))] = draw(words)
    return "".join(parts[: draw(st.none() | st.integers(0, len(parts)))]).encode()


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


@st.composite
def revalued(draw, documents):
    copy = json.loads(json.dumps(draw(st.sampled_from(documents))))
    for _ in range(draw(st.integers(1, 2))):
        places = list(slots(copy))
        owner, key = places[draw(st.integers(0, len(places) - 1))]
        owner[key] = draw(junk)
    return json.dumps(copy).encode()


@pytest.mark.parametrize(
    "files",
    [
        st.tuples(st.sampled_from([b"", b"{", b"4 1", b"\xff\xfe", b"PK\3\4"]), st.binary()).map(b"".join),
        *(reworded([text]) for text in (BELHAIZA, SOLOMON, VRPLIB, EXPLICIT, json.dumps(RICH))),
        *(reworded([text]) for text in (LILIM, DEPOTS, PAIRS, BACKHAULS)),
        revalued([DAY]),
        revalued([RICH]),
        revalued([FLEET_DAY]),
    ],
)
@given(data=st.data())
def test_problems(files, data):
    try:
        assert isinstance(parse(data.draw(files), "in"), Problem)
    except InputError as error:
        assert str(error).startswith("in")


@pytest.mark.parametrize(
    ("given_problem", "files"),
    [
        *((RICH, files) for files in (st.binary(), reworded([SOL]), revalued([PLAN]))),
        (
            FLEET_DAY,
            revalued([{"routes": [{"vehicle": 4, "steps": STEPS}], "unassigned": [{"id": 0}, {"id": 7}]}]),
        ),
    ],
)
@given(data=st.data())
def test_plans(given_problem, files, data):
    problem = from_document(given_problem, "problem")
    try:
        plan = parse_stated(data.draw(files), "in", problem)
    except InputError as error:
        assert str(error).startswith("in")
    else:
        found = verdict(problem, plan, "duration")
        assert found.fault or found.checked.cost >= 0


@given(revalued([FLEET_DAY]))
def test_plan_mode(text):
    try:
        answer = evaluate(loaded := json.loads(text), from_document(loaded, "in", plan_mode=True))
    except InputError as error:
        assert str(error).startswith(("in", "vehicle"))
    else:
        assert json.loads(json.dumps(answer, allow_nan=False))["code"] == 0
