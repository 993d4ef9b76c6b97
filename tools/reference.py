"""Rewrites the tables of docs/scenario.md and the JSON Schema from the row types."""

import json
from collections.abc import Mapping
from inspect import getdoc
from pathlib import Path

from chainpact.entity_models.domain.columns import Kind
from chainpact.io import scenario_schema
from chainpact.io.checks.references import KEYS
from chainpact.io.reference import default_text
from chainpact.io.tables import ROW_TYPES, Column, columns_of, setting_columns

DOCS = Path(__file__).parent.parent / "docs"
MARKER = "<!-- The rest of this page is written by tools/reference.py. -->"
KIND_WORDS = {
    Kind.NAME: "text",
    Kind.NUMBER: "number",
    Kind.RATE: "rate",
    Kind.MOMENT: "time",
    Kind.DURATION: "duration",
    Kind.DISTRIBUTION: "distribution",
    Kind.FLAG: "flag",
    Kind.DATE: "date",
}


def generated_files() -> dict[Path, str]:
    page = DOCS / "scenario.md"
    introduction = page.read_text(encoding="utf-8").partition(MARKER)[0]
    settings = f"## Settings\n\n{markdown('Setting', setting_columns())}"
    parts = [introduction + MARKER, settings, "## Tables", *map(section, ROW_TYPES)]
    return {
        page: "\n\n".join(parts) + "\n",
        DOCS / "scenario.schema.json": json.dumps(scenario_schema(), indent=2) + "\n",
    }


def section(table: str) -> str:
    key = f" One row for each {', '.join(f'`{name}`' for name in KEYS[table])}." if table in KEYS else ""
    row_type = ROW_TYPES[table]
    return f"### {table}\n\n{getdoc(row_type)}{key}\n\n{markdown('Column', columns_of(row_type))}"


def markdown(heading: str, columns: Mapping[str, Column]) -> str:
    lines = [f"| {heading} | Value | Default | Meaning |", "|---|---|---|---|"]
    for name, column in columns.items():
        value = ", ".join(f"`{choice}`" for choice in column.choices) or KIND_WORDS[column.kind]
        title = f"**`{name}`**" if column.required else f"`{name}`"
        lines.append(f"| {title} | {value} | {default_text(column)} | {column.description} |")
    return "\n".join(lines)


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, encoding="utf-8")
