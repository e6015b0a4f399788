import pytest

from hcp.solvers.hamiltonian import tuning as hamiltonian_tuning
from hcp.solvers.tours import tuning as tour_tuning


@pytest.fixture(autouse=True)
def _small_inputs_reach_every_method(request, monkeypatch):
    """Brute force needs small inputs, which the two searches for those would keep from the rest."""
    if request.path.name != "test_small_inputs.py":
        monkeypatch.setattr(hamiltonian_tuning, "FEW_VERTICES", 0)
        monkeypatch.setattr(tour_tuning, "FEW_CITIES", 0)
