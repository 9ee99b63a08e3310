import os
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data_dir():
    folder = os.environ.get("BISSLB_DATA_DIR")
    if not folder:
        pytest.skip("needs the real data: set BISSLB_DATA_DIR")
    return Path(folder).resolve()


def pytest_collection_modifyitems(items):
    """The slowest file first, so that the other worker gets through the rest meanwhile."""
    items.sort(key=lambda item: item.path.name != "test_snakemake.py")
