import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public instances, which are not part of the repository."""
    folder = os.environ.get("VRPMTW_DATA")
    if not folder:
        pytest.skip(
            "needs the public instances: run `python data/download.py` and set VRPMTW_DATA=data/public"
        )
    if not Path(folder).is_dir():
        pytest.fail(f"VRPMTW_DATA is {folder}, which is not a folder")
    return Path(folder).resolve()
