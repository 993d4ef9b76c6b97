import pytest
from inputs import assert_one_fault, chain, faults_of

BELL = "components: [{product: bike, component: bell}]\n"
SECOND = "orders: [{order: O2, product: bike, customer: Berlin, due: 20}]\n"
HUBS = """
sites: [{site: North}, {site: South}]
couriers: [{courier: In, from: Kassel, to: North}, {courier: Out, from: South, to: Dresden}]
tours: [{tour: Across, from: North, to: South, transit: 3, capacity: 2}]
"""
PAINT = """
now: 3
operations:
  - {site: Dresden, product: bike, stage: 2, machine: booth}
  - {site: Kassel, product: paint, machine: mixer, time: 1}
components: [{product: bike, component: paint, stage: 2}]
"""


def stock(product, quantity, site="Dresden", available=0):
    return f"stock: [{{site: {site}, product: {product}, quantity: {quantity}, available: {available}}}]\n"


@pytest.mark.parametrize(
    ("added", "replaced"),
    [
        ("orders: [{order: O2, product: bike, quantity: 60, customer: Berlin, due: 20}]", ""),
        (HUBS, "tours: []"),
        (f"{HUBS}pins: [{{job: O1/frame, transport: Out}}]", "tours: []"),
        (f"{BELL}purchasing: [{{site: Dresden, product: bell}}]", ""),
        ("purchasing: [{site: Dresden, product: bike}]", "tours: []"),
        ("purchasing: [{site: Dresden, product: frame}]\npins: [{job: O1/frame, site: Dresden}]", ""),
        (stock("bike", 1), "tours: []"),
        (BELL + SECOND + stock("bell", 1).replace("}]", "}, {site: Dresden, product: bike, quantity: 1}]"),
         ""),
        (BELL + stock("bell", 0.5).replace("}]",
         "}, {site: Dresden, product: bell, quantity: 1, available: 4}]"), ""),
        ("now: 3\nprogress: [{job: O1, start: 2}]", "tours: []"),
        ("now: 3\nprogress: [{job: O1, via: Van, departs: 2}]", ""),
        (f"{PAINT}progress: [{{job: O1, start: 0}}, {{job: O1/paint, start: 2.5}}]", ""),
    ],
    ids=[
        "larger than a truck", "two warehouses", "pinned last leg", "bought part", "bought whole",
        "pinned to a buyer", "from stock", "stock spares parts", "on order", "begun", "shipped",
         "later stage",
    ],
)  # fmt: skip
def test_what_material_planning_can_do_is_accepted(added, replaced):
    assert chain(added, replaced).orders


@pytest.mark.parametrize(
    ("added", "replaced", "place", "words"),
    [
        ("lots: [{site: Kassel, product: frame, min_lot: 5, max_lot: 4}]", "", "min_lot",
         "above the max_lot"),
        ("lots: [{site: Kassel, product: frame, min_lot: 5, max_lot: 7, multiple: 4}]", "", "multiple",
         "5 and 7"),
        ("lots: [{site: Kassel, product: frame, max_lot: 0.00001}]", "", "max_lot", "10,000 lots"),
        ("lots: [{site: Kassel, product: fame}]", "", "lots, row 1, product", '"frame"?'),
        ("purchasing: [{site: Kasel, product: frame}]", "", "purchasing, row 1, site", '"Kassel"?'),
        ("", "components: [{product: bike, component: frame, stage: 2}]", "stage", "its last is 1"),
        (BELL + SECOND + stock("bell", 1), "", "stock, row 1, quantity", "1 for 2"),
        (SECOND.replace("due", "quantity: 3, due") + stock("bike", 2), "tours: []", "component",
         "no transport"),
        (f"{HUBS}products: [{{product: frame, size: 3}}]", "tours: []", "component", "through warehouses"),
        (f"{HUBS}products: [{{product: frame, shelf_life: 2}}]", "tours: []", "component",
         "through warehouses"),
        (f"{HUBS}outsourcing: [{{site: North, product: bell}}]", "tours: []", "component", "no transport"),
        (f"{BELL}purchasing: [{{site: Dresden, product: bell}}]\nprogress: [{{job: O1/bell, finish: 5}}]", "",
         "progress, row 1, job", "available"),
        (("orders: [{order: O2, product: bike, quantity: 6, customer: Berlin, due: 20}]\n"
         "pins: [{job: O2/frame, machine: welder}]"), "", "pins, row 1, site", "a load of 6"),
        (("now: 3\npurchasing: [{site: Kassel, product: bike}]\n"
         "couriers: [{courier: Van, from: Kassel, to: Berlin}]\n"
         "progress: [{job: O1, via: Van, departs: 2}]"), "", "progress, row 1, site", "Say which"),
    ],
)  # fmt: skip
def test_each_fault_of_material_is_named_once(added, replaced, place, words):
    assert_one_fault(faults_of(chain, added, replaced), place, words)
