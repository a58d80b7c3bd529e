"""A file's jobs and shipments."""

from __future__ import annotations

from typing import Any

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.text import at
from vrpmtw.formats.vroom import fields
from vrpmtw.formats.vroom.document import Remarks, members
from vrpmtw.formats.vroom.places import Places, carrying
from vrpmtw.model.visit import Shipment, Visit

_PER_TYPE = ("setup_per_type", "service_per_type")
_END_KEYS = (
    *("id", "description", "location", "location_index", "setup", "service", *_PER_TYPE),
    *("time_windows", "window_costs", "vehicles"),
)
# Keys that mean the same in the model, under the same name.
_SAME_IN_JOB = ("delivery", "pickup", "priority", "release_time", "prize")
_JOB_KEYS = (*_END_KEYS, *_SAME_IN_JOB, "amount", "skills")
_ENDS = ("pickup", "delivery")
_SHIPMENT_KEYS = (*_ENDS, "amount", "skills", "priority", "vehicles")


def read_jobs(listed: list[Any], places: Places, remarks: Remarks) -> list[Visit]:
    visits = []
    for place, job in fields.Ids("job", "jobs").each(listed):
        with at(place):
            remarks.unknown_keys(place, job, _JOB_KEYS)
            own = {key: job[key] for key in _SAME_IN_JOB if key in job} | fields.lists(job, "skills")
            if "amount" in job and job.keys() & {"delivery", "pickup"}:
                remarks.add(place, "the deprecated key 'amount' is ignored beside 'delivery' or 'pickup'.")
            elif "amount" in job:
                own["delivery"] = values.amounts(job["amount"], "amount")
            visits.append(_visit(place, job, places, own))
    return visits


def read_shipments(listed: list[Any], places: Places, remarks: Remarks) -> list[Shipment]:
    shipments = []
    ids = {kind: fields.Ids(kind, "shipments") for kind in _ENDS}
    for position, given in enumerate(listed, 1):
        with at(item := f"shipments, item {position}"):
            shipment = members(given, "a shipment")
            remarks.unknown_keys(item, shipment, _SHIPMENT_KEYS)
            for kind in _ENDS:
                if kind not in shipment:
                    raise InputError(f"the shipment has no {kind}.")
            tied = fields.lists(shipment, "vehicles")
            common: dict[str, Any] = {key: shipment[key] for key in ("amount", "priority") if key in shipment}
            common.update(fields.lists(shipment, "skills"))
        ends = []
        for kind in _ENDS:
            place, end = ids[kind].identify(shipment[kind], position)
            with at(place):
                remarks.unknown_keys(place, end, _END_KEYS)
                ends.append(_visit(place, tied | end, places, {}))
        shipments.append(Shipment(ends[0], ends[1], **common))
    return shipments


def _visit(place: str, given: dict[str, Any], places: Places, own: dict[str, Any]) -> Visit:
    """From the keys that jobs and the ends of shipments share, and the fields in `own`."""
    own |= {key: given[key] for key in ("setup", "service") if key in given}
    own |= {key: members(given[key], key) for key in _PER_TYPE if key in given}
    own |= fields.lists(given, "window_costs", "vehicles")
    if own.get("vehicles") == []:
        raise InputError("vehicles is empty. Leave it out to allow any vehicle.")
    windows = fields.time_windows(given)
    location, other_point = places.locate(place, given, "location")
    if other_point:
        own["extra"] = carrying(other_point)
    return fields.made(Visit, given, location=location, windows=windows, **own)
