"""A small valid scenario, and ways to spoil it and to read the faults."""

import pytest
import yaml

from chainpact.errors import InputError
from chainpact.io import build_scenario
from chainpact.io.checks.no_effect.reasons import NoEffect

CHAIN = """\
sites:
  - {site: Kassel}
  - {site: Dresden}
components:
  - {product: bike, component: frame}
operations:
  - {site: Kassel, product: frame, machine: welder, time: 2}
  - {site: Dresden, product: bike, machine: line, time: 1}
tours:
  - {tour: T1, from: Kassel, to: Dresden, transit: 4, capacity: 5}
couriers:
  - {courier: Van, from: Dresden, to: Berlin, transit: 1}
orders:
  - {order: O1, product: bike, customer: Berlin, due: 12, late_cost: 5}
"""


def chain_data(added="", replaced=""):
    """`added` appends rows to the chain's tables, and `replaced` takes their place."""
    data = yaml.load(CHAIN, yaml.CBaseLoader) | (yaml.load(replaced, yaml.CBaseLoader) or {})
    for name, value in (yaml.load(added, yaml.CBaseLoader) or {}).items():
        data[name] = data.get(name, []) + value if isinstance(value, list) else value
    return data


def chain(added="", replaced=""):
    return build_scenario(chain_data(added, replaced), warn=fail_unless_idle)


def fail_unless_idle(warning):
    """Tests of reading use rows that no plan needs."""
    if not isinstance(warning, NoEffect):
        pytest.fail(warning)


def faults_of(read, *arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return [str(fault) for fault in caught.value.faults]


def assert_one_fault(faults, place, *words):
    assert len(faults) == 1, faults
    assert faults[0].partition(": ")[0].endswith(place), faults[0]
    for word in words:
        assert word in faults[0]
