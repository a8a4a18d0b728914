import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# A shell makes its background jobs ignore Ctrl-C, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=3000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party data that the project may not ship."""
    folder = Path(os.environ.get("ORSCHED_DATA", Path(__file__).parents[2] / "shared"))
    if not folder.is_dir():
        pytest.skip("needs third-party data: set ORSCHED_DATA (see docs/development.md)")
    return folder
