import pytest
from small_chains import BIKES

from chainpact import InputError, build_scenario

LANE = {"supplier": "Kassel", "buyer": "Dresden"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"contracts": [LANE | {"buyer": "Dresdn"}]},
            'buyer: there is no entity "Dresdn". Did you mean "Dresden"',
        ),
        ({"contracts": [LANE | {"buyer": "Kassel"}]}, '"Kassel" is also the supplier'),
        ({"contracts": [LANE, LANE | {"late_cost": 2}]}, "is already in"),
        ({"contracts": [LANE | {"late_cost": -1}]}, "contracts, row 1, late_cost"),
        ({"bluffs": [{"entity": "Berlin", "factor": 2}]}, 'there is no entity "Berlin"'),
        ({"bluffs": [{"entity": "Kassel", "factor": 0}]}, "bluffs, row 1, factor"),
    ],
)
def test_faulty_contracts_and_bluffs_are_refused(tables, message):
    with pytest.raises(InputError, match=message):
        build_scenario(BIKES | tables)


def test_a_contract_the_wrong_way_round_gets_a_warning():
    warnings = []
    build_scenario(BIKES | {"contracts": [LANE, {"supplier": "Dresden", "buyer": "Kassel"}]}, warnings.append)
    assert warnings == [
        'contracts, row 2: this row has no effect, since "Dresden" has no component for "Kassel".'
    ]
