"""Every Python sample of the README and the docs, and every script among the examples, runs as it stands."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

from chainpact.cli import build_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = get_command(build_app()).commands


def text_of(page):
    return page.read_text(encoding="utf-8")


def samples(page, language):
    """Each fenced block, padded so that a traceback gives the line of the page."""
    text = text_of(page)
    found = re.finditer(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return ["\n" * text.count("\n", 0, block.start(1)) + block[1] for block in found]


def options_of(command):
    return {name for parameter in command.params for name in parameter.opts if name.startswith("--")}


def named(paths):
    return [pytest.param(path, id=path.name) for path in paths]


@pytest.mark.parametrize("page", named(page for page in PAGES if samples(page, "python")))
def test_the_python_samples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # A block that opens with a comment of only a file name is that file, for the samples to read.
    for block in samples(page, "(?:yaml|csv)"):
        if name := re.match(r"\s*# ([\w-]+\.\w+)\n", block):
            Path(name[1]).write_text(block.lstrip(), encoding="utf-8")
    names = {"__name__": "__main__"}
    for sample in samples(page, "python"):
        exec(compile(sample, page, "exec"), names)  # noqa: S102


@pytest.mark.parametrize("script", named(sorted((ROOT / "examples").glob("*.py"))))
def test_an_example_script_runs_and_says_something(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out.strip()


@pytest.mark.parametrize("page", named(PAGES))
def test_every_command_that_a_page_shows_exists_with_its_options(page):
    for line in re.findall(
        r"^(?:\$ | {4})?chainpact ([a-z].*)", "\n".join(samples(page, r"\w*")), re.MULTILINE
    ):
        name, *words = shlex.split(line.rstrip("\\"), comments=True)
        assert name in COMMANDS, line
        used = {option for word in words for option in re.findall(r"^\[?(--[a-z-]+)", word)}
        assert used <= options_of(COMMANDS[name]) | {"--help"}, line


@pytest.mark.parametrize("page", named(PAGES))
def test_every_link_of_a_page_leads_to_a_file(page):
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", text_of(page), flags=re.DOTALL | re.MULTILINE)
    links = re.findall(r"\]\((?!\w+:|#)([^)#]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_names_every_command_and_option():
    reference = text_of(ROOT / "docs" / "commands.md")
    words = {
        *(f"chainpact {name}" for name in COMMANDS),
        *(o for c in COMMANDS.values() for o in options_of(c)),
    }
    assert sorted(word for word in words if word not in reference) == []
