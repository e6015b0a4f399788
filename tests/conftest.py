import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets named by HCP_DATA (see datasets/README.md)."""
    folder = os.environ.get("HCP_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("HCP_DATA does not name the folder of public data sets")
    return Path(folder).resolve()
