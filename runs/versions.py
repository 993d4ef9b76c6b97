"""The versions that decide a result: a run is only sure to repeat under the same ones."""

import platform
from collections.abc import Mapping
from functools import cache
from importlib import metadata

_LIBRARIES = ("chainpact", "highspy", "mesa", "networkx", "numba", "numpy", "pyomo", "pyvrp", "scipy")


@cache
def installed_versions() -> Mapping[str, str]:
    return {name: metadata.version(name) for name in _LIBRARIES} | {"python": platform.python_version()}


def differences(others: Mapping[str, str]) -> str:
    """Like `numpy 2.0.1 (here 2.3.0)`, for each of the `others` that differs. Empty if none does."""
    own = installed_versions()
    return ", ".join(
        f"{name} {version} (here {own[name]})"
        for name, version in others.items()
        if own.get(name, version) != version
    )
