import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Test workers already fill the cores, and threads inside BLAS would only fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def datasets():
    """The folder of real results, which keep their own terms and so are not part of the project."""
    folder = Path(os.environ.get("STREAMRANK_DATASETS", ROOT.parent / "shared" / "datasets"))
    if not folder.is_dir():
        pytest.skip("the real results are absent: set STREAMRANK_DATASETS to their folder")
    return folder
