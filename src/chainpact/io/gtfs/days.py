"""The days on which the trips of a GTFS feed run."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from ...entity_models.domain.calendars import DAYS
from .feed import Feed, FeedRow

_ADDED = "1"


class ServiceDays:
    """The days of the period on which each of the feed's services runs."""

    def __init__(self, feed: Feed, period: Sequence[date]) -> None:
        if "calendar.txt" not in feed and "calendar_dates.txt" not in feed:
            raise feed.error(
                "The feed has neither calendar.txt nor calendar_dates.txt. Give a complete feed."
            )
        self._feed = feed
        self._running: dict[str, set[date]] = defaultdict(set)
        self._mentioned: set[date] = set()
        for row in feed.rows("calendar.txt", ("service_id", "start_date", "end_date", *DAYS), optional=True):
            first, last = _date(row, "start_date"), _date(row, "end_date")
            runs = [row.code(weekday, "01") == "1" for weekday in DAYS]
            days = (day for day in period if first <= day <= last and runs[day.weekday()])
            self._running[row["service_id"]].update(days)
            self._mentioned.update((first, last))
        for row in feed.rows("calendar_dates.txt", ("service_id", "date", "exception_type"), optional=True):
            day = _date(row, "date")
            if row.code("exception_type", "12") != _ADDED:
                self._running[row["service_id"]].discard(day)
                continue
            self._mentioned.add(day)
            if period[0] <= day <= period[-1]:
                self._running[row["service_id"]].add(day)

    def trip_days(self) -> dict[str, list[date]]:
        ordered = {service: sorted(days) for service, days in self._running.items() if days}
        trips = self._feed.rows("trips.txt", ("trip_id", "service_id"))
        return {row["trip_id"]: ordered[row["service_id"]] for row in trips if row["service_id"] in ordered}

    def uncovered(self, first: date, last: date) -> str:
        """What to say if these days reach beyond the feed's own."""
        begins, ends = min(self._mentioned, default=first), max(self._mentioned, default=last)
        if begins <= first and last <= ends:
            return ""
        lacking = [f"before {begins}"] * (first < begins) + [f"after {ends}"] * (ends < last)
        return (
            f"The feed covers {begins} to {ends}, so it has no services {' or '.join(lacking)}. "
            "Get a feed for those days, or choose others."
        )


def _date(row: FeedRow, column: str) -> date:
    return row.read(column, date.fromisoformat, "is not a date. Write it like 20260302.")
