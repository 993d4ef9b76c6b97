from small_problems import lane, order, plan_of, result_of, shop

from chainpact.analysis.risk import assess_risk
from chainpact.reports.risk_page import risk_figure, risk_page

NAME = "<b>$\\bad{$"


def test_the_plot_shows_the_chances_and_names_stay_text():
    scenario = shop(couriers=[lane("courier", "Van", lead_time="normal(18, 2)")], orders=[order(NAME)])
    risk = assess_risk(result_of(scenario, plan_of((NAME, "S", [("M", 0, 2)], "Van", 2, 20))), 1000)
    budgets, orders = risk_figure(risk).axes
    assert budgets.lines[0].get_xdata()[-1] == risk.budget_for(0.999)
    assert [bar.get_width() for bar in orders.patches] == [risk.orders[0].on_time]
    page = risk_page(risk, shop(name=NAME, start="2026-03-02"))
    assert "2026-03-02 20:00" in page
    assert "<b>" not in page
    assert page.count("&lt;b&gt;$\\bad{$") >= 3


def test_a_plan_without_orders_has_a_page():
    assert "All orders on time" in risk_page(assess_risk(result_of(shop(orders=[]), plan_of()), 1), shop())
