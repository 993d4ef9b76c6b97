"""A round in which each company runs on a host of its own. Only `splitting` ever sees a joint scenario."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError

DEFAULT_ADDRESS = "127.0.0.1:4222"
# In seconds.
HOST_WAIT, JOIN_WAIT, PATIENCE = 60.0, 600.0, 15.0
NO_EXTRA = 'A round between hosts needs more packages. Install them with: pip install "chainpact[live]"'


@contextmanager
def live_extra() -> Iterator[None]:
    """For the imports that need it."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in ("nacl", "nats", "nkeys"):
            raise
        raise InputError(NO_EXTRA) from None
