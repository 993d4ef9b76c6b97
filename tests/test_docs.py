"""The commands and Python samples of the README and the docs run, and so does every example script."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from chainpact.cli import build_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = get_command(build_app()).commands
# These need a feed, a network or minutes, so only their options are checked. Their own tests run them.
NOT_RUN = {"experiment", "gtfs", "host", "join"}
QUICK = {"--mode": "upstream", "--effort": "0.01", "--solver": "search", "--samples": "1000"}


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


def commands_in(text):
    """The words of each command, whether its block is fenced or indented."""
    fenced = r"^```.*?\n(.*?)^```"
    lines = []
    for number, part in enumerate(
        re.split(fenced, text.replace("\\\n", " "), flags=re.DOTALL | re.MULTILINE)
    ):
        start = r"(?:\$ |tools/venv )?" if number % 2 else r" {4,}(?:\$ )?"
        lines += re.findall(rf"^{start}chainpact ([a-z].*)", part, re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def runnable(page):
    """Without the synopses, which have words in capitals or brackets."""
    return [
        words
        for words in commands_in(text_of(page))
        if words[0] not in NOT_RUN and not any(re.fullmatch(r"\[.*|[A-Z]{3,}", word) for word in words)
    ]


def write_files(page):
    """A block that opens with a comment of only a file name is that file, for the samples to read."""
    for block in samples(page, "(?:yaml|csv)"):
        if name := re.match(r"\s*# ([\w/-]+\.\w+)\n", block):
            Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1]).write_text(block.lstrip(), encoding="utf-8")


def test_commands_are_found_in_fenced_and_indented_blocks_but_not_in_prose():
    text = "chainpact writes\n\n    chainpact check a\n\n```\nchainpact plan 'b c' \\\n  --json  # d\n```\n"
    assert commands_in(text) == [["check", "a"], ["plan", "b c", "--json"]]


@pytest.mark.parametrize("page", named(filter(runnable, PAGES)))
def test_the_commands_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(page)
    # Drawing the reports would take longer than all the rest, and they have their own tests.
    monkeypatch.setattr("chainpact.reports.result_page.result_page", lambda ledger: "")
    for words in runnable(page):
        known = options_of(COMMANDS[words[0]])
        quick = [word for option in QUICK if option in known for word in (option, QUICK[option])]
        done = CliRunner().invoke(build_app(), words + quick, catch_exceptions=False)
        assert done.exit_code == 0, f"{shlex.join(words)}: {done.output}"


@pytest.mark.parametrize("page", named(page for page in PAGES if samples(page, "python")))
def test_the_python_samples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(page)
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
    for name, *words in commands_in(text_of(page)):
        assert name in COMMANDS
        used = {option for word in words for option in re.findall(r"^\[?(--[a-z-]+)", word)}
        assert used <= options_of(COMMANDS[name]) | {"--help"}, name


def prose_of(page):
    return re.sub(r"^```.*?^```", "", text_of(page), flags=re.DOTALL | re.MULTILINE)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", named(PAGES))
def test_every_link_of_a_page_leads_to_a_file_and_its_heading(page):
    def is_sound(file, anchor):
        target = page.parent / file if file else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    links = re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`\n]*`", "", prose_of(page)))
    assert [link for link in links if not is_sound(*link)] == []


def test_the_reference_names_every_command_and_option():
    reference = text_of(ROOT / "docs" / "commands.md")
    words = {
        *(f"chainpact {name}" for name in COMMANDS),
        *(o for c in COMMANDS.values() for o in options_of(c)),
    }
    assert sorted(word for word in words if word not in reference) == []
