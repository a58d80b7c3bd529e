"""Download the public instances, each from a fixed commit and checked against public.sha256."""

from __future__ import annotations

import argparse
import hashlib
import http.client
import sys
import urllib.request
from pathlib import Path

HERE = Path(__file__).parent
_JSPRIT = "graphhopper/jsprit/d42a3e46e173e446dd7115559d688a72eda4fad1/jsprit-instances/instances"
_PYVRP = "PyVRP/Instances/1445e12e99fc8c252994e45c902ed61db645fa58"
_LI_AND_LIM = "zhu-he/pdptw-data/483aa41ac3a1874e43cfbb17379bb94df4702315"
_SAME_NAME = ("cvrp", "hfvrp", "mdvrptw", "mtvrptwr", "pcvrptw", "sdvrptw", "tsp", "vrpb")
SOURCES = {
    "belhaiza": f"{_JSPRIT}/belhaiza",
    "solomon": f"{_JSPRIT}/solomon",
    "homberger": f"{_PYVRP}/VRPTW",
    "large": f"{_PYVRP}/CVRP/XXL",
    "lilim": _LI_AND_LIM,
    **{folder: f"{_PYVRP}/{folder.upper()}" for folder in _SAME_NAME},
}
MAX_BYTES = 2**20


def origin(name: str) -> str:
    """Li and Lim's files are kept by their number of tasks: lc103 has 100, and lc1_4_2 has 400."""
    folder, file = name.split("/")
    if folder == "lilim":
        hundreds = file.split("_")[1] if "_" in file else "1"
        file = f"{hundreds}00/{file}"
    return f"{SOURCES[folder]}/{file}"


def download(name: str, checksum: str, folder: Path, mirror: str) -> bool:
    """Whether the file had to be fetched."""
    target = folder / name
    if target.is_file() and hashlib.sha256(target.read_bytes()).hexdigest() == checksum:
        return False
    url = f"{mirror.rstrip('/')}/{origin(name)}"
    try:
        with urllib.request.urlopen(url, timeout=30) as response:
            content = response.read(MAX_BYTES)
        if hashlib.sha256(content).hexdigest() != checksum:
            raise ValueError("the checksum is wrong, so the file was not saved")
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_suffix(".part")
        draft.write_bytes(content)
        draft.replace(target)
    except (OSError, ValueError, http.client.HTTPException) as error:
        sys.exit(f"{url}: {error}")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=HERE / "public", help="default: data/public")
    parser.add_argument("--mirror", default="https://raw.githubusercontent.com", help="default: %(default)s")
    args = parser.parse_args()
    listed = [line.split() for line in (HERE / "public.sha256").read_text().splitlines()]
    fetched = sum(download(name, checksum, args.folder, args.mirror) for checksum, name in listed)
    print(f"{len(listed)} files, {fetched} of them new. For the tests: export VRPMTW_DATA={args.folder}")


if __name__ == "__main__":
    main()
