"""Made-up working days in VROOM's JSON, using only VROOM's own keys."""

from __future__ import annotations

import math
import random
from collections.abc import Collection
from typing import Any

import numpy as np

HOUR = 3600
OPENS, CLOSES = 7 * HOUR, 17 * HOUR
TRAITS = (
    *("tour", "open", "depots", "capacity", "pickups", "shift", "window", "windows", "shipments", "breaks"),
    *("skills", "short", "priority", "mixed", "speeds", "per_km", "costs", "limits", "setup", "profiles"),
)

Document = dict[str, Any]


def day(tasks: int, traits: Collection[str], seed: int, *, matrices: bool = True) -> Document:
    """A `tour` has one vehicle, and a `short` fleet cannot serve everything."""
    assert set(traits) <= set(TRAITS)
    rng = random.Random(seed)
    towns = [(rng.uniform(4.8, 5.2), rng.uniform(51.9, 52.1)) for _ in range(5)]
    points = [[round(rng.gauss(axis, 0.04), 5) for axis in rng.choice(towns)] for _ in range(3 + tasks)]

    def place(key: str, row: int) -> Document:
        return {key: points[row]} | ({f"{key}_index": row} if matrices else {})

    fleet = 1 if "tour" in traits else math.ceil(tasks / 25) if "short" in traits else 2 + tasks // 10
    vehicles = []
    for number in range(fleet):
        depot = number % 3 if "depots" in traits else 0
        ends = place("start", depot) | ({} if "open" in traits else place("end", depot))
        vehicles.append({"id": number + 1, **ends, **_vehicle(number, traits, rng)})
    stops = [{"id": row, **place("location", row), **_stop(traits, rng)} for row in range(3, 3 + tasks)]
    pairs = tasks // 3 if "shipments" in traits else 0
    document = {"vehicles": vehicles, "jobs": [stop | _order(traits, rng) for stop in stops[2 * pairs :]]}
    if pairs:
        document["shipments"] = [
            _shipment(stops[2 * pair], stops[2 * pair + 1], traits, rng) for pair in range(pairs)
        ]
    return document | ({"matrices": _matrices(points, traits, seed)} if matrices else {})


def _vehicle(number: int, traits: Collection[str], rng: random.Random) -> Document:
    vehicle: Document = {"costs": {}}
    size = 1 + number % 3 if "mixed" in traits else 2
    if "capacity" in traits:
        vehicle["capacity"] = [50 * size]
    if {"shift", "window", "windows", "breaks"} & set(traits):
        vehicle["time_window"] = [OPENS, CLOSES]
    if "breaks" in traits:
        vehicle["breaks"] = [{"id": 1, "service": 1800, "time_windows": [[11 * HOUR, 13 * HOUR]]}]
    if "skills" in traits:
        vehicle["skills"] = [number % 3, (number + 1) % 3]
    if "mixed" in traits:
        vehicle["costs"] |= {"fixed": 1500 * size, "per_hour": 2400 + 600 * size, "per_task_hour": 500 * size}
    if "per_km" in traits:
        vehicle["costs"]["per_km"] = 20 * size
    if "speeds" in traits:
        vehicle["speed_factor"] = rng.choice([0.7, 0.85, 1.1, 1.3])
    if "limits" in traits:
        vehicle |= {"max_tasks": 14, "max_travel_time": 3 * HOUR}
    if "profiles" in traits and number % 2:
        vehicle["profile"] = "bike"
    return vehicle


def _stop(traits: Collection[str], rng: random.Random) -> Document:
    stop: Document = {"service": 60 * rng.randint(3, 15)}
    if "setup" in traits:
        stop["setup"] = 60 * rng.randint(1, 5)
    if "window" in traits:
        opens = HOUR * rng.randint(8, 14)
        stop["time_windows"] = [[opens, opens + 2 * HOUR]]
    if "windows" in traits:
        hours = sorted(rng.sample(range(8, 16), rng.randint(2, 3)))
        stop["time_windows"] = [[HOUR * hour, HOUR * hour + 2400] for hour in hours]
    return stop


def _order(traits: Collection[str], rng: random.Random, amount: str = "") -> Document:
    order: Document = {}
    if "capacity" in traits:
        collected = "pickups" in traits and rng.random() < 0.4
        order[amount or ("pickup" if collected else "delivery")] = [rng.randint(1, 12)]
    if "skills" in traits and rng.random() < 0.5:
        order["skills"] = [rng.randrange(3)]
    if "priority" in traits:
        order["priority"] = rng.choice([0, 0, 5, 20])
    return order


def _shipment(pickup: Document, delivery: Document, traits: Collection[str], rng: random.Random) -> Document:
    if pickup.get("time_windows", []) > delivery.get("time_windows", []):
        pickup, delivery = delivery, pickup
    return {"pickup": pickup, "delivery": delivery, **_order(traits, rng, "amount")}


def _matrices(points: list[list[float]], traits: Collection[str], seed: int) -> Document:
    """Roads wind, and differently in each direction."""
    rng = np.random.default_rng(seed)
    flat = np.array(points) * (68_500, 111_200)
    metres = np.linalg.norm(flat[:, None] - flat, axis=2) * rng.uniform(1.2, 1.4, (len(points),) * 2)
    found = {}
    for profile, speed in {"car": 12.0, "bike": 6.0}.items():
        tables = {"durations": metres / speed}
        if "per_km" in traits:
            tables["distances"] = metres
        if "costs" in traits:
            tables["costs"] = metres / 10 * rng.uniform(0.7, 1.5, metres.shape)
        if profile == "car" or "profiles" in traits:
            found[profile] = {key: table.round().astype(int).tolist() for key, table in tables.items()}
    return found
