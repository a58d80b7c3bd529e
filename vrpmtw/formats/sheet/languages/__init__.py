"""The words that sheets use. Each JSON file here is a language: groups of meanings, each with its words.

All languages are read at once, so a word may have only one meaning in its group.
"""

from __future__ import annotations

import functools
import json
import re
import unicodedata
from pathlib import Path

_SPELLED_OUT = str.maketrans({"\xe4": "ae", "\xf6": "oe", "\xfc": "ue"})
_ACCENTS = re.compile("[\u0300-\u036f]")


def folded(text: str) -> str:
    """In lower case and without accents, as words are compared."""
    if text.isascii():
        return text.lower()
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())))


@functools.cache
def _groups() -> dict[str, dict[str, dict[str, None]]]:
    groups: dict[str, dict[str, dict[str, None]]] = {}
    for path in sorted(Path(__file__).parent.glob("*.json"), key=lambda path: (path.stem != "en", path.stem)):
        for name, group in json.loads(path.read_text("utf-8")).items():
            for meaning, listed in group.items():
                found = groups.setdefault(name, {}).setdefault(meaning, {})
                for word in listed.split(", "):
                    found |= dict.fromkeys((folded(word), folded(word.translate(_SPELLED_OUT))))
    return groups


def words(group: str, meaning: str) -> list[str]:
    """English first, and in each language the likeliest first."""
    return list(_groups()[group].get(meaning, ()))


@functools.cache
def meanings(group: str) -> dict[str, str]:
    """The meaning of each word."""
    return {word: meaning for meaning, found in _groups()[group].items() for word in found}


def meaning(group: str, cell: str) -> str:
    """What the whole cell means, or the empty string."""
    return meanings(group).get(" ".join(folded(cell[:60]).strip(" .:!'").split()), "")


def mentions(group: str, wanted: str, text: str) -> bool:
    """Whether the text holds a word of that meaning. One of six letters or more may be part of a compound."""
    return bool(_mention(group, wanted).search(folded(text)))


@functools.cache
def _mention(group: str, wanted: str) -> re.Pattern[str]:
    listed = [re.escape(word) for word in words(group, wanted)]
    return re.compile("|".join(word if len(word) > 5 else f"(?<![a-z]){word}(?![a-z])" for word in listed))


class Phrase:
    """A pattern for folded text, in which `%(group)s` or `%(group/meaning)s` stands for any of those words.

    It is compiled on first use, so that other formats do not pay for it.
    """

    def __init__(self, template: str) -> None:
        self.template = template

    @functools.cached_property
    def re(self) -> re.Pattern[str]:
        return re.compile(re.sub(r"%\(([a-z ]+)/?([a-z ]*)\)s", _any_of, self.template))


def _any_of(name: re.Match[str]) -> str:
    listed = sorted(words(name[1], name[2]) if name[2] else meanings(name[1]), key=len, reverse=True)
    return f"(?:{'|'.join(map(re.escape, listed))})(?!(?<=[a-z])[a-z])"
