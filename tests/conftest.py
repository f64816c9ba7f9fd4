import os

import pytest
import spintomo


@pytest.fixture(autouse=True, scope="session")
def private_settings(tmp_path_factory):
    """No test reaches the user's own server or runs."""
    for name in [name for name in os.environ if name.startswith("SPINTOMO_")]:
        del os.environ[name]
    os.environ["XDG_DATA_HOME"] = str(tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="session")
def client(private_settings):
    with spintomo.Client.local() as local:
        yield local
