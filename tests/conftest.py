import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def mirror():
    """The folder of public data files, which are not part of the repository."""
    folder = Path(os.environ.get("EPILAG_MIRROR") or ROOT.parent / "shared" / "data").resolve()
    if not (folder / "time_series_covid19_confirmed_global.csv").exists():
        pytest.skip("needs the public data files: set EPILAG_MIRROR to a folder that holds them")
    return folder
