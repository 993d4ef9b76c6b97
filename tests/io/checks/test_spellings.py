import pytest
from inputs import chain_data

from chainpact.io import build_scenario


def warnings_of(added="", replaced=""):
    said = []
    build_scenario(chain_data(added, replaced), warn=said.append)
    return [str(warning) for warning in said]


@pytest.mark.parametrize("slip", ["FRAME", "frame.", "\uff46rame"])
def test_a_purchase_of_a_misspelt_product_is_pointed_out(slip):
    (warning,) = warnings_of(f"purchasing: [{{site: Dresden, product: {slip}}}]")
    assert f'nothing needs "{slip}". Did you mean "frame"?' in warning


@pytest.mark.parametrize("product", ["frame", "frame 2"])
def test_a_purchase_of_the_same_or_of_another_product_is_not(product):
    assert warnings_of(f"purchasing: [{{site: Dresden, product: {product}}}]") == []


@pytest.mark.parametrize(("second", "count"), [("ACME", 1), ("Acme.", 1), ("Acme", 0), ("Acme 2", 0)])
def test_companies_that_differ_only_in_spelling_are_pointed_out(second, count):
    said = warnings_of(
        replaced=f"sites: [{{site: Kassel, entity: Acme}}, {{site: Dresden, entity: {second}}}]"
    )
    assert [f'"{second}" and "Acme" are two companies' in warning for warning in said] == [True] * count
