import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SHARED

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("fresh", settings.get_profile("seeded"), derandomize=False)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_configure(config):
    # Compile once, before any parallel workers start.
    if not hasattr(config, "workerinput"):
        from rwa.compilation.warmup import warm_up

        warm_up()
        warm_up(parts=("blocks", "chains", "pairs", "grooming", "channels"))


def pytest_terminal_summary(terminalreporter):
    for report in terminalreporter.stats.get("passed", []):
        for name, value in report.user_properties:
            terminalreporter.write_line(f"{name}: {value}")


@pytest.fixture
def data():
    if not SHARED.is_dir():
        pytest.skip("the public sample data in ../shared/data is not here")
    return SHARED


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
