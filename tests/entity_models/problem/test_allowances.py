import pytest
from small_problems import chain, event, lane, order, plan_of, problem_of, shop

from chainpact.entity_models.problem.build import Border
from chainpact.entity_models.problem.model import Allowance

SHIP = [lane("service", "T", departs=4, arrives=19, lead_time="uniform(10, 20)")]
TRUCK = [lane("tour", "T", "U", "S", lead_time="uniform(10, 20)")]


def allowance(scenario, job="O1", border=None):
    found = problem_of(scenario, border=border).tasks[job].allowances.get("T")
    return found and pytest.approx((found.margin, found.surcharge), abs=1e-6)


@pytest.mark.parametrize(
    ("settings", "own", "surcharge"),
    [
        ({"beta": 0.8}, None, 2),
        ({"beta": 0.8}, 0.9, 3),
        ({"risk": "quantile"}, None, 3),
        ({"risk": "expected"}, 0.9, 0.8),
    ],
)
def test_a_sailing_is_priced_exactly(settings, own, surcharge):
    # It arrives evenly from 14 to 24, and each hour after 20 costs 1.
    assert allowance(shop(timetable=SHIP, orders=[order(beta=own)], **settings)) == (0, surcharge)


@pytest.mark.parametrize("settings", [{}, {"risk": "mean", "beta": 0.9}])
def test_the_mean_needs_no_allowance(settings):
    assert allowance(shop(timetable=SHIP, **settings)) is None


def test_a_deadline_is_kept_with_chance_beta_and_the_cost_stays_exact():
    assert allowance(shop(timetable=SHIP, orders=[order(deadline=30)], beta=0.9)) == (4, 0)


def test_a_free_departure_aims_at_the_lowest_risk_cost():
    # The newsvendor's answer: be on time with chance 4 / (4 + 1), at a mean cost of 10 * 4 * 1 / (2 * 5).
    tours = [lane("tour", "T", lead_time="uniform(10, 20)")]
    assert allowance(shop(tours=tours, orders=[order(early_cost=1, late_cost=4)], risk="expected")) == (3, 4)
    assert allowance(shop(tours=tours, beta=0.85)) == (3.5, 0)


def test_beta_sets_the_promised_date_of_a_part():
    assert allowance(chain(tours=TRUCK, orders=[order(beta=0.9)], beta=0.6), "O1/P") == (4, 0)
    assert allowance(chain(tours=TRUCK), "O1/P", Border(betas={"O1/P": 0.7})) == (2, 0)
    assert problem_of(chain(tours=TRUCK, beta=0.2)).tasks["O1/P"].allowances == {"T": Allowance()}


def test_a_part_under_way_keeps_its_margin_until_its_transit_shows():
    def earliest(*events):
        started = plan_of(("O1/P", "U", [("W", 0, 3)], "T", 3, 18))
        return (
            problem_of(chain(tours=TRUCK, beta=0.9), 5, started, events=events)
            .tasks["O1"]
            .supplies[0]
            .earliest
        )

    assert (earliest(), earliest(event(5, "transit", transport="T", duration=15))) == (22, 18)
