import itertools
import os
import signal
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from lpdp.base import limits

_CHECKED = {}


def pytest_configure():
    """Undo what the starter of the tests did to signals: a background job ignores SIGINT."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if os.name == "posix":
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])


@pytest.fixture
def ticking(monkeypatch):
    """Call this with a step in seconds. The solvers' clock then moves by it at each reading only.

    So a time limit is a count of readings, the same on any machine. Nothing stops a kernel midway.
    """

    def start(step):
        readings = itertools.count(0.0, step)
        monkeypatch.setattr(limits, "time", SimpleNamespace(perf_counter=readings.__next__))
        monkeypatch.setattr(limits.COMPILER, "seconds", lambda: 0.0)
        monkeypatch.setattr(limits.Limits, "_watch", lambda *_: None)

    return start


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets named by HCP_DATA (see datasets/README.md)."""
    folder = os.environ.get("HCP_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("HCP_DATA does not name the folder of public data sets")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def _kernels_keep_to_their_annotations():
    """`hcp compile` builds each kernel for its annotated types, so no other may ever be used."""
    yield
    jit = sys.modules.get("lpdp.base.jit")
    for name, kernel in list(jit.KERNELS.items() if jit else ()):
        if not name.startswith("tests.") and len(kernel.overloads) != _CHECKED.get(name, 0):
            _CHECKED[name] = len(kernel.overloads)
            assert kernel.signatures == [jit.signature(kernel.py_func)], name
