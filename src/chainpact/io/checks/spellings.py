"""Names that nothing else has to define, so that a slip in one would silently make a second of it."""

import string
import unicodedata

from ...errors import quoted
from .inspection import Inspection


def check_spellings(inspection: Inspection) -> None:
    scenario = inspection.scenario
    needed = {row.product for row in scenario.orders} | {row.component for row in scenario.components}
    by_spelling = {_plain(product): product for product in sorted(needed)}
    for row in inspection.intact(scenario.purchasing):
        if row.product not in needed and (meant := by_spelling.get(_plain(row.product))):
            inspection.warn(
                row, "product", f"nothing needs {quoted(row.product)}. Did you mean {quoted(meant)}?"
            )
    companies: dict[str, str] = {}
    for site in sorted(inspection.intact(scenario.sites), key=inspection.position):
        first = companies.setdefault(_plain(site.owner), site.owner)
        if site.entity and first != site.owner:
            message = f"{quoted(site.owner)} and {quoted(first)} are two companies."
            inspection.warn(site, "entity", f"{message} If they are one, spell them alike.")


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip(string.punctuation)
