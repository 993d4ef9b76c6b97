"""One company's scenario names its partners in place of their sites."""

import pytest

import chainpact

OWN = {
    "company": "Ada",
    "sites": [{"site": "Ada"}],
    "components": [{"product": "bike", "component": "frame"}],
    "operations": [{"site": "Ada", "product": "bike", "machine": "bench", "time": 2}],
    "couriers": [{"courier": "van", "from": "Ada", "to": "shop", "transit": 1}],
    "orders": [{"order": "O1", "product": "bike", "customer": "shop", "due": 20}],
    "partners": [{"partner": "Fox", "role": "supplier", "product": "frame"}],
    "contracts": [{"supplier": "Fox", "buyer": "Ada", "late_cost": 3}],
}


def test_a_part_that_a_partner_supplies_needs_no_routing():
    warnings = []
    assert chainpact.build_scenario(OWN, warn=warnings.append).partners[0].partner == "Fox"
    assert warnings == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"company": None}, "Set company"),
        ({"company": "Bea"}, 'this is the scenario of "Bea"'),
        ({"partners": [{"partner": "Fox", "role": "supplier"}]}, 'Write what "Fox" supplies'),
        ({"partners": [{"partner": "Fox", "role": "buyer"}]}, 'no site makes "frame"'),
        ({"partners": [{"partner": "Ada", "role": "supplier", "product": "frame"}]}, "the company itself"),
        ({"partners": [{"partner": "Fox", "role": "buyer", "product": "bkie"}]}, 'Did you mean "bike"'),
        ({"partners": [{"partner": "Fox", "role": "carrier"}]}, "Name the service"),
        ({"partners": [{"partner": "Fox", "role": "buyer", "transport": "T9"}]}, '"T9"'),
    ],
)
def test_partners_that_make_no_sense_are_refused(change, message):
    with pytest.raises(chainpact.InputError, match=message):
        chainpact.build_scenario(OWN | change)
