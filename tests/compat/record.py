"""Have a release write its plans and parameters into `release/`, and record what it makes of them.

    PYTHONPATH=A_BUILT_CHECKOUT_OF_THE_RELEASE python tests/compat/record.py

Run it for a new release only, never to make a test pass.
"""

import dataclasses
import json
import os
from pathlib import Path

from cases import CASES, PLANS, RELEASE, checked, offered, plain, planned
from surface import surface

import vrpmtw
from vrpmtw.search.params import PRESETS


def save(name, content, depth=3):
    Path(name).write_text(_dumps(content, depth) + "\n", encoding="utf-8")


def _dumps(content, depth, indent=""):
    """JSON with a line for each entry down to `depth`."""
    if not depth or not isinstance(content, dict):
        return json.dumps(content, ensure_ascii=False)
    inner = indent + " "
    entries = [f"{inner}{json.dumps(key)}: {_dumps(item, depth - 1, inner)}" for key, item in content.items()]
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"


def changed(value):
    """Another valid value than the preset's."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, tuple):
        return value[1:]
    return value + 1 if isinstance(value, int) or not value else round(0.9 * value, 6)


def main():
    os.chdir(RELEASE)
    save("surface.json", {"version": vrpmtw.__version__} | surface())
    for preset in ("default", "paper"):
        usual = dataclasses.asdict(PRESETS[preset]["distance"])
        params = {name: changed(value) for name, value in usual.items()}
        first = next(iter(params))
        sections = {"params": params, "duration": {first: changed(params[first])}}
        save(f"params-{preset}.json", {"format": 1, "preset": preset} | sections)

    expected = {}
    for name, case in CASES.items():
        outputs = [flag for owner, plan in PLANS if owner == name for flag in ("--output", plan)]
        written = planned(case, "--iterations", 20_000, *outputs)
        expected[name] = {"problem": plain(case.read()), "written": written}
    for name, plan in PLANS:
        case = CASES[name]
        expected[name][plan] = {"check": checked(case, plan), "offer": offered(case, plan)}
    save("expected.json", expected)


if __name__ == "__main__":
    main()
