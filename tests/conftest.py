"""Settings that make the whole suite quicker, and change no result."""

import gc
import os

_MOST_OF_THE_SUITE = 1000


def pytest_collection_finish(session):
    # On a fresh machine the two workers would otherwise compile the same kernels side by side.
    if os.environ.get("PYTEST_XDIST_WORKER") == "gw1" and len(session.items) > _MOST_OF_THE_SUITE:
        from chainpact.entity_models.solvers.fleets import load_kernel

        load_kernel()
    # Modules and test items live to the end, so searching them for cycles is wasted time.
    gc.freeze()
    gc.set_threshold(20_000)
