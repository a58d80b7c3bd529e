"""`vrpmtw serve` under load, on loopback: python -m bench.service (Linux, with the extra `serve`).

Clients send a mix of searches, checks, offers and bad requests. Each answer is compared with the one that
the idle server gave, and each of those plans has passed /check. Exits with 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import contextlib
import http.client
import json
import os
import random
import statistics
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from bench.days import HOUR, Document, day

TARGET_MS = 100
MOST_GROWTH = 1.1  # of memory, from the first quarter of the requests to the end
_KINDS = (
    "capacity windows",
    "window shipments",
    "windows breaks",
    "capacity mixed",
    "windows short priority",
)
_SLOTS = [[hour * HOUR, (hour + 1) * HOUR] for hour in range(8, 16)]


class Served(NamedTuple):
    process: subprocess.Popen[str]
    port: int

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def ask(self, path: str, body: Any = None, **headers: str) -> tuple[int, Document]:
        content = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        with contextlib.closing(self.connect()) as connection:
            connection.request("GET" if body is None else "POST", path, content, headers)
            response = connection.getresponse()
            return response.status, json.loads(response.read())

    def workers(self) -> list[int]:
        lists = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        return [int(pid) for children in lists for pid in children.read_text().split()]

    def megabytes(self) -> float:
        sizes = (Path(f"/proc/{pid}/statm").read_text() for pid in (self.process.pid, *self.workers()))
        return sum(int(size.split()[1]) for size in sizes) * os.sysconf("SC_PAGE_SIZE") / 2**20


@contextlib.contextmanager
def serving(*flags: str, **variables: str) -> Iterator[Served]:
    """A server of our own, on a free port."""
    command = [sys.executable, "-m", "vrpmtw", "serve", "--port", "0", *flags]
    environment = {name: value for name, value in os.environ.items() if name != "VRPMTW_TOKEN"} | variables
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            assert process.stderr is not None
            line = process.stderr.readline()
            assert "listening on http://127.0.0.1:" in line, line + process.stderr.read()
            yield Served(process, int(line.rpartition(":")[2]))
        finally:
            process.kill()


class Case(NamedTuple):
    path: str
    body: bytes
    expected: tuple[int, Document]


def _answer(server: Served, path: str, body: bytes) -> tuple[int, Document]:
    status, answer = server.ask(path, body)
    answer.get("summary", {}).pop("computing_times", None)
    return status, answer


def _order(seed: int) -> Document:
    rng = random.Random(seed)
    return {
        "location": [rng.uniform(4.9, 5.1), rng.uniform(51.95, 52.05)],
        "service": 300,
        "time_windows": _SLOTS,
    }


def _cases(server: Served) -> list[Case]:
    cases = []

    def add(path: str, request: Any, status: int) -> Document:
        body = request if isinstance(request, bytes) else json.dumps(request).encode()
        cases.append(Case(path, body, expected := _answer(server, path, body)))
        assert expected[0] == status, expected
        return expected[1]

    for seed in range(20):
        problem = day(10 + 2 * seed, _KINDS[seed % len(_KINDS)].split(), seed, matrices=seed % 2 == 0)
        plan = add("/", problem | {"options": {"x": seed % 4}}, 200)
        assert add("/check", {"problem": problem, "plan": plan}, 200)["feasible"]
        place = {"location_index": 1} if "matrices" in problem else {}
        add("/offer", {"problem": problem, "plan": plan, "order": _order(seed) | place}, 200)
    add("/", b'{"jobs": [', 400)
    add("/", problem | {"vehicles": []}, 400)
    add("/", problem | {"jobs": [{}] * 1001}, 413)
    assert not add("/check", {"problem": problem, "plan": plan | {"routes": []}}, 200)["feasible"]
    return cases


def _milliseconds(server: Served, path: str, body: bytes | None = None) -> float:
    began = time.perf_counter()
    status, answer = server.ask(path, body)
    assert status == 200, answer
    return 1000 * (time.perf_counter() - began)


def _spread(times: Sequence[float]) -> str:
    ordered = sorted(times)
    late = ordered[int(0.95 * len(ordered))]
    return f"median {statistics.median(times):.0f} ms, 95% within {late:.0f} ms, at most {ordered[-1]:.0f} ms"


def _load(server: Served, requests: int, clients: int) -> bool:
    drawn = random.Random(1).choices(_cases(server), k=requests)
    memory: dict[int, float] = {}
    health: list[float] = []
    finished = threading.Event()

    def send(number: int) -> str:
        if number == requests // 4:
            memory[number] = server.megabytes()
        path, body, expected = drawn[number]
        try:
            return "right" if _answer(server, path, body) == expected else "wrong"
        except (OSError, ValueError, http.client.HTTPException):
            return "lost"

    def watch() -> None:
        while not finished.wait(0.05):
            health.append(_milliseconds(server, "/health"))

    began = time.perf_counter()
    with ThreadPoolExecutor(clients + 1) as executor:
        watcher = executor.submit(watch)
        try:
            outcomes = Counter(executor.map(send, range(requests)))
        finally:
            finished.set()
        watcher.result()
    early, late = memory[requests // 4], server.megabytes()
    counts = ", ".join(f"{outcomes[outcome]:,} {outcome}" for outcome in ("right", "wrong", "lost"))
    print(f"{requests:,} requests from {clients} clients in {time.perf_counter() - began:.0f} s: {counts}")
    print(f"memory of all processes: {early:.0f} MB after a quarter of them, {late:.0f} MB after all")
    print(f"/health meanwhile, {len(health):,} times: {_spread(health)}")
    return outcomes["right"] == requests and late <= MOST_GROWTH * early and max(health) <= TARGET_MS


def _offers(server: Served) -> bool:
    """Each is for a new address."""
    problem = day(500, ["capacity", "windows"], 1, matrices=False)
    plan = server.ask("/", problem | {"options": {"l": 1}})[1]
    medians = []
    for label, versions in (("a plan that is new each time", range(40)), ("one plan", [-1] * 40)):
        requests = [
            {"problem": problem, "plan": plan | {"version": version}, "order": _order(seed)}
            for seed, version in enumerate(versions)
        ]
        times = [_milliseconds(server, "/offer", json.dumps(request).encode()) for request in requests]
        print(
            f"/offer of {len(_SLOTS)} slots, {500 - len(plan['unassigned'])} stops, {label}: {_spread(times)}"
        )
        medians.append(statistics.median(times))
    return max(medians) <= TARGET_MS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=2000)
    parser.add_argument("--clients", type=int, default=16)
    args = parser.parse_args()
    print(f"load average before: {os.getloadavg()[0]:.1f}")
    with serving() as server:
        met = [_offers(server), _load(server, args.requests, args.clients)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
