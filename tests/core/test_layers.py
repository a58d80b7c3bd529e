"""The compiled core imports no other layer, and its own modules import in one direction."""

import graphlib
import re
from pathlib import Path

import vrpmtw

SOURCES = [*Path(vrpmtw.__file__).parent.glob("*.pyx"), *Path(vrpmtw.__file__).parent.glob("*.pxd")]


def test_the_core_imports_only_itself_and_never_in_a_circle():
    imports = {source.stem: set() for source in SOURCES}
    for source in SOURCES:
        imports[source.stem] |= set(
            re.findall(r"(?m)^\s*(?:from|c?import) vrpmtw\.?(\w*)", source.read_text())
        )
    assert "_labels" in imports["_route"]
    assert set().union(*imports.values()) <= imports.keys()
    graphlib.TopologicalSorter(imports).prepare()
