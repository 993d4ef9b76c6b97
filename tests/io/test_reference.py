import runpy
from pathlib import Path

import jsonschema
import pytest
import yaml
from inputs import CHAIN

from chainpact.io import limits, load_scenario, scenario_schema, scenario_to_data
from chainpact.io.checks.events import EVENT_COLUMNS, PERTURBATION_COLUMNS
from chainpact.io.tables import ROW_TYPES, columns_of, setting_columns

ROOT = Path(__file__).parents[2]


def test_the_reference_and_the_schema_match_the_types():
    for path, text in runpy.run_path(str(ROOT / "tools" / "reference.py"))["generated_files"]().items():
        assert path.read_text(encoding="utf-8") == text, "Run python tools/reference.py"


def test_every_column_and_setting_is_described():
    for columns in (setting_columns(), *map(columns_of, ROW_TYPES.values())):
        assert [name for name, column in columns.items() if not column.description] == []


def test_every_kind_of_event_has_its_columns():
    assert tuple(EVENT_COLUMNS) == columns_of(ROW_TYPES["events"])["event"].choices
    assert tuple(PERTURBATION_COLUMNS) == columns_of(ROW_TYPES["perturbations"])["event"].choices


def test_the_limits_are_stated():
    page = (ROOT / "docs" / "spreadsheets.md").read_text(encoding="utf-8")
    for name, limit in vars(limits).items():
        if name.isupper():
            assert (f"| {limit // 10**6} MB" if name.endswith("BYTES") else f"| {limit:,} ") in page


def test_the_schema_accepts_every_table():
    sample = load_scenario(Path(__file__).parent / "format_1" / "sample.yaml")
    validator = jsonschema.Draft7Validator(scenario_schema())
    validator.check_schema(scenario_schema())
    assert list(validator.iter_errors(scenario_to_data(sample) | {"orders": "orders.csv"})) == []
    assert list(validator.iter_errors(scenario_to_data(sample))) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [("due: 12, ", ""), ("late_cost", "late"), ("capacity: 5", "capacity: -5"), ("tours", "trucks")],
)
def test_the_schema_refuses_slips(old, new):
    jsonschema.validate(yaml.safe_load(CHAIN), scenario_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(CHAIN.replace(old, new)), scenario_schema())
