"""The public functions of a round between hosts. Without the extra `live`, each says how to install it."""

from typing import TYPE_CHECKING

from .errors import InputError
from .runs.live import NO_EXTRA, live_extra

__all__ = ["check_agreement", "host", "join", "split", "write_card"]

try:
    with live_extra():
        from .runs.live.company_folder import check_agreement, write_card
        from .runs.live.hosting import host
        from .runs.live.joining import join
        from .runs.live.splitting import split
except InputError:
    if not TYPE_CHECKING:

        def _missing(*arguments, **options):
            """Needs the extra `live`."""
            raise InputError(NO_EXTRA)

        check_agreement = host = join = split = write_card = _missing
