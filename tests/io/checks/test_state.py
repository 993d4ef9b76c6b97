import pytest
from inputs import assert_one_fault, chain, faults_of

PLANT = """
now: 10
operations:
  - {site: Kassel, product: frame, stage: 2, machine: oven, time: 1}
  - {site: Kassel, product: frame, stage: 2, machine: kiln, time: 1}
orders: [{order: O2, product: bike, customer: Berlin, due: 20}]
"""
WELDED = "{job: O1/frame, start: 0}"
BAKED = f"{WELDED}, {{job: O1/frame, machine: oven, start: 2}}"
BAKED_LATER = "{job: O2/frame, start: 2}, {job: O2/frame, machine: kiln, start: 4}"
SHIPPED = f"{BAKED}, {{job: O1/frame, via: T1, departs: 3}}"


@pytest.mark.parametrize("row", ["{job: O1/frame, machine: oven, start: 1}", "{job: O2/frame, start: 1}"])
def test_work_that_overlaps_gets_a_warning(row):
    with pytest.raises(
        pytest.fail.Exception, match=r'row 2, start: 1 is before .* "welder", at 2. Both stand'
    ):
        chain(f"{PLANT}progress: [{WELDED}, {row}]")


def test_a_consistent_past_is_accepted():
    scenario = chain(
        f"{PLANT}progress: [{SHIPPED}, {{job: O1, start: 7, finish: 8, via: Van, departs: 10}}]\n"
        "pins: [{job: O2/frame, machine: kiln, transport: T1}, {job: O1/frame, machine: oven}]"
    )
    assert (len(scenario.progress), len(scenario.pins)) == (4, 2)


@pytest.mark.parametrize(
    ("rows", "place", "words"),
    [
        ("{job: O1/fram, start: 0}", "row 1, job", '"O1/frame"'),
        ("{job: O1/frame}", "row 1, start", "Say when"),
        ("{job: O1/frame, start: 11}", "row 1, start", "after now"),
        ("{job: O1/frame, finish: 20}", "row 1, start", "after now"),
        ("{job: O1/frame, start: 2, finish: 1}", "row 1, finish", "before start"),
        ("{job: O1/frame, site: Dresden, start: 0}", "row 1, site", 'Name "Kassel"'),
        ("{job: O1/frame, outsourced: true, start: 0}", "row 1, outsourced", "does not outsource"),
        ("{job: O1/frame, stage: 3, start: 0}", "row 1, stage", "Name 1 or 2"),
        ("{job: O1/frame, stage: 1, machine: oven, start: 0}", "row 1, machine", '"welder"'),
        ("{job: O1/frame, stage: 2, machine: oven, start: 0}", "row 1, stage", "no row for stage 1"),
        (f"{WELDED}, {{job: O1/frame, start: 2}}", "row 2, machine", '"kiln" or "oven"'),
        (f"{BAKED}, {{job: O1/frame, start: 5}}", "row 3, stage", "has a row already"),
        (f"{WELDED}, {{job: O1/frame, via: T1, departs: 3}}", "row 2, via", "no row for stage 2"),
        (f"{BAKED}, {{job: O1/frame, via: T1}}", "row 3, departs", "Say when"),
        (f"{BAKED}, {{job: O1/frame, departs: 3}}", "row 3, via", "Name the transport"),
        (f"{BAKED}, {{job: O1/frame, via: Van, departs: 3}}", "row 3, via", '"Van" cannot take'),
        (f"{BAKED}, {{job: O1/frame, via: T1, departs: 2}}", "row 3, departs", "is finished, at 3"),
        (f"{SHIPPED}, {{job: O1/frame, via: T1, departs: 4}}", "row 4, via", "travels once"),
        (f"{BAKED}, {{job: O1, start: 7}}", "row 3, job", 'not left "Kassel"'),
        (f"{SHIPPED}, {{job: O1, start: 6}}", "row 4, start", "arrives, at 7"),
        (
            f"{SHIPPED}, {BAKED_LATER}, {{job: O2/frame, via: T1, departs: 5}}",
            "row 6, departs",
            "leaves once",
        ),
    ],
)
def test_a_past_that_cannot_be_is_named_by_row(rows, place, words):
    assert_one_fault(faults_of(chain, f"{PLANT}progress: [{rows}]"), f"progress, {place}", words)


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ("pins: [{job: O1}]", "row 1, machine", "blank"),
        ("pins: [{job: O1, machine: oven}]", "row 1, machine", 'Name "line"'),
        ("pins: [{job: O1, transport: T1}]", "row 1, transport", '"T1" cannot take'),
        ("pins: [{job: O1, transport: Vann}]", "row 1, transport", '"Van"'),
        (
            "pins: [{job: O1/frame, machine: kiln}, {job: O1/frame, machine: oven}]",
            "row 2, machine",
            '"kiln"',
        ),
        (
            f"progress: [{BAKED}]\npins: [{{job: O1/frame, machine: kiln}}]",
            "row 1, machine",
            'already on "oven"',
        ),
        (
            (
                "sites: [{site: Ulm}]\noutsourcing: [{site: Ulm, product: frame}]\n"
                "pins: [{job: O1/frame, site: Ulm}]"
            ),
            "row 1, site",
            "no transport can take",
        ),
    ],
)
def test_a_pin_that_cannot_hold_is_named_by_row(tables, place, words):
    assert_one_fault(faults_of(chain, PLANT + tables), f"pins, {place}", words)
