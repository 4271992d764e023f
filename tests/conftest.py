import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Test workers already fill the cores, and the dense twins' threads inside BLAS would only fight them.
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


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Tests run compiled, whichever comes first, and the processes that they start do not."""
    if os.environ.get("STREAMRANK_TEST_UNCOMPILED"):
        yield
        return
    from streamrank._engine.jobs import load_kernels
    from streamrank._kernels.kernel import KERNELS

    load_kernels()
    assert all(kernel.is_compiled for kernel in KERNELS)
    yield
    assert not {kernel.plain.__name__ for kernel in KERNELS if kernel.misfits}


@pytest.fixture
def uncompiled(monkeypatch):
    """As a process runs before a large league has made it load numba."""
    from streamrank._kernels.kernel import KERNELS
    from streamrank._kernels.loading import loader

    for kernel in KERNELS:
        monkeypatch.setattr(kernel, "run", kernel.plain)
    monkeypatch.setattr(loader, "is_loaded", False)


@pytest.fixture(params=["compiled", "uncompiled"])
def both_ways(request):
    if request.param == "uncompiled":
        request.getfixturevalue("uncompiled")
