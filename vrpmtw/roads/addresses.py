"""Which OSRM server, and which of its profiles, answers for a vehicle's profile."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from vrpmtw.base.errors import InputError
from vrpmtw.base.values import shown
from vrpmtw.model.vehicle import DEFAULT_PROFILE
from vrpmtw.roads.client import Server

# One address for all profiles, a mapping from profile to address, or both as "ADDRESS bike=ADDRESS".
Addresses = str | Mapping[str, str]

_ANY = ""
_NAMED = r"([^\s,=:/?]+)=(?=https?://)"


def servers_for(addresses: Addresses, profiles: Iterable[str]) -> dict[str, Server]:
    """Nothing is contacted yet."""
    given = _parsed(addresses) if isinstance(addresses, str) else addresses
    servers = {}
    for profile in sorted(set(profiles)):
        address = given.get(profile, given.get(_ANY))
        if address is None:
            raise InputError(
                f"no OSRM server is named for the profile {shown(profile)}, only for {', '.join(given)}."
            )
        # OSRM takes only letters and digits for a profile, and its own documentation calls a car `driving`.
        own_name = profile != DEFAULT_PROFILE and profile.isascii() and profile.isalnum()
        servers[profile] = Server(address, profile if own_name else "driving")
    return servers


def joined(addresses: Iterable[str]) -> dict[str, str]:
    """Several texts of addresses as one mapping, each address checked."""
    found = {profile: address for text in addresses for profile, address in _parsed(text).items()}
    servers_for(found, found)
    return found


def _parsed(text: str) -> dict[str, str]:
    first, *rest = re.split(rf"(?:^|[\s,]+){_NAMED}", text.strip())
    named = dict(zip(rest[::2], rest[1::2], strict=True))
    return named | {_ANY: first} if first or not named else named
