"""Run strict mypy and the layer check on the source.

Neither tool can follow setuptools' folder mapping, so the source is first copied to its installed shape.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STAGE = ROOT / ".stage"
CONFIG = ROOT / "pyproject.toml"


def stage_source() -> dict[str, str]:
    """Copy each folder to its installed place, and return the real folder of each staged one."""
    packages = tomllib.loads(CONFIG.read_text())["tool"]["setuptools"]["package-dir"]
    folders = {package.replace(".", "/"): folder for package, folder in packages.items()}
    shutil.rmtree(STAGE / "chainpact", ignore_errors=True)
    for staged in sorted(folders):
        shutil.copytree(ROOT / folders[staged], STAGE / staged, ignore=shutil.ignore_patterns("__pycache__"))
    return folders


def real_path(line: str, folders: dict[str, str]) -> str:
    for staged in sorted(folders, reverse=True):
        if line.startswith(f"{staged}/"):
            return folders[staged] + line.removeprefix(staged)
    return line


def passes(command: list[str], folders: dict[str, str]) -> bool:
    environment = os.environ | {"PYTHONPATH": str(STAGE)}
    done = subprocess.run(command, cwd=STAGE, env=environment, capture_output=True, text=True, check=False)
    for line in (done.stdout + done.stderr).splitlines():
        print(real_path(line, folders))
    return done.returncode == 0


def main() -> int:
    folders = stage_source()
    types = [sys.executable, "-m", "mypy", "--config-file", str(CONFIG), "chainpact"]
    layers = [str(Path(sys.executable).with_name("lint-imports")), "--config", str(CONFIG), "--no-cache"]
    results = [passes(command, folders) for command in (types, layers)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
