"""Stores a plan as the best known one of its case, if it is valid and cheaper.

python -m benchmarks.references CASE.yaml RESULT.json [RESULT.json ...]
"""

import argparse
import json
import math
from pathlib import Path

from chainpact.entity_models.domain.plan import Plan
from chainpact.entity_models.verify import verify
from chainpact.io import load_scenario
from chainpact.results.json_form import plan_from_data, plan_to_data

from .common import best_known


def keep_if_best(case: Path, plan: Plan, *, proven: bool = False) -> bool:
    """Writes `NAME.best.json` beside the case, unless the plan breaks a rule or gives up a promise."""
    verdict = verify(load_scenario(case), plan, missed=())
    if not verdict.valid or plan.undelivered or verdict.cost["total"] > (best_known(case) or math.inf) - 1e-6:
        return False
    entries = [f' "proven": {json.dumps(proven)},\n "cost": {json.dumps(dict(verdict.cost))}']
    for name, rows in plan_to_data(plan).items():
        if rows:
            lines = ",\n".join(f"  {json.dumps(row)}" for row in rows)
            entries.append(f' "{name}": [\n{lines}\n ]')
    case.with_suffix(".best.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.references", description="Keep the best plan."
    )
    parser.add_argument("case", type=Path, help="a scenario with NAME.best.json beside it")
    parser.add_argument("results", type=Path, nargs="+", help="results of that scenario, as JSON")
    arguments = parser.parse_args()
    for path in arguments.results:
        data = json.loads(path.read_text())
        plan = plan_from_data(data, str(path))
        kept = keep_if_best(arguments.case, plan, proven=data.get("status") == "optimal")
        print(
            f"{path}: {'stored' if kept else 'not stored'}. The best known is {best_known(arguments.case)}."
        )


if __name__ == "__main__":
    main()
