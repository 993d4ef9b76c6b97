"""Public job shops, flow shops and rival factories, and frePPLe's job shop with its deadlines."""

from pathlib import Path

from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from ..central import against_references


def run(cases: Path, public: Path, quick: bool) -> str:
    parts = [
        against_references(sorted(public.glob("shops/*")), 10, "Published", quick),
        against_references(sorted(public.glob("rivals/dpfsp*")), 20, "Published", quick),
    ]
    if (path := public / "frepple" / "job-shop.json").exists():
        result = plan_scenario(load_scenario(path), Options("central", time_limit=1 if quick else 60))
        parts.append(
            f"frePPLe's job shop: {len(result.missed)} deadlines missed after {result.seconds:.1f} s."
        )
    return "\n\n".join(parts)
