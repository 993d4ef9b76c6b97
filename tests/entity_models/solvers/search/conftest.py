from itertools import count

import pytest

from chainpact.entity_models.solvers.search import cooling


@pytest.fixture
def counted_clock(monkeypatch):
    """A clock that moves only when it is read, with little work between readings."""
    readings = count()
    monkeypatch.setattr("time.perf_counter", lambda: next(readings) / 2000)
    monkeypatch.setattr(cooling, "LONGEST_STEP", 2000)
