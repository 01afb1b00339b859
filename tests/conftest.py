import os
import sys

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):  # test workers share the cores
    os.environ.setdefault(variable, "1")
# Tests start dozens of servers and jobs. Many CI images would have each compile all the source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

import hypothesis  # noqa: E402
import pytest  # noqa: E402

from tests.support import SHARED_DATA, require  # noqa: E402

pytest_plugins = ["tests.costs"]

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, database=None
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _session_home(tmp_path_factory):
    """Keep tests out of the user's own folder and off the network."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ONEPRICE_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("ONEPRICE_SOURCES", str(SHARED_DATA))
        patch.setenv("ONEPRICE_OFFLINE", "1")
        yield


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty ONEPRICE_HOME of this test's own."""
    monkeypatch.setenv("ONEPRICE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


def _library_fixture(dataset_id):
    @pytest.fixture(scope="session")
    def panel(_session_home):
        from engine.datasets import load_dataset

        require((SHARED_DATA / dataset_id).is_dir(), f"../shared/data/{dataset_id}")
        return load_dataset(dataset_id)

    return panel


finland = _library_fixture("finland-rye")
spain = _library_fixture("spain-wheat")
europe = _library_fixture("europe-wheat")
four_grains = _library_fixture("europe-grains")


@pytest.fixture
def few_draws(monkeypatch):
    """For tests of what is refused or said, which do not need fine p-values."""
    for name in ("searches.DRAWS", "changing_persistence.DRAWS", "perron.WILD_DRAWS"):
        monkeypatch.setattr(f"engine.methods.breaks.{name}", 19)
    monkeypatch.setattr("engine.methods.breaks.perron.DRAWS", 100)
