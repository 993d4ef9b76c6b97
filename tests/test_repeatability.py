"""A seed gives one result in every process, although each process orders its sets of names differently."""

import os
import subprocess
import sys

PROGRAM = """
from importlib.resources import files
import chainpact

scenario = chainpact.load_scenario(files("chainpact") / "examples" / "furniture.yaml")
print(chainpact.plan(scenario, chainpact.Options("upstream", "search", effort=0.02)).plan)
"""


def plan_under(hash_seed):
    environment = os.environ | {"PYTHONHASHSEED": hash_seed}
    return subprocess.run(
        [sys.executable, "-c", PROGRAM], env=environment, capture_output=True, check=True
    ).stdout


def test_the_order_of_sets_does_not_change_a_plan():
    first, second = plan_under("1"), plan_under("2")
    assert first.startswith(b"Plan(")
    assert first.split(b"), ") == second.split(b"), ")
