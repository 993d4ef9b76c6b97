"""No compiled loop outlasts Ctrl-C or a time limit. Calls are counted, and nothing is timed."""

import _thread
import random
import signal
import threading

import pytest
import pyvrp
from random_shops import random_shop
from small_problems import problem_of

from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.solvers.fleets import annealing, joint, recreation, vrp
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.solvers.search import budgets
from chainpact.entity_models.solvers.search.annealer import Annealer
from chainpact.entity_models.solvers.search.shop import Method
from chainpact.entity_models.verify import verify
from chainpact.generators import generate_plant
from chainpact.io import build_scenario

ENDLESS = [Effort("search", seconds=1e6, threads=2), Effort("search", work=1e6)]


def deliveries(count, late_cost):
    rng = random.Random(count)
    places = [{"place": f"C{n}", "x": rng.uniform(-9, 9), "y": rng.uniform(-9, 9)} for n in range(count)]
    orders = [{"order": row["place"], "customer": row["place"]} for row in places]
    return build_scenario(
        {
            "sites": [{"site": "A"}],
            "operations": [{"site": "A", "product": "p", "machine": "M"}],
            "places": [{"place": "A", "x": 0, "y": 0}, *places],
            "fleets": [{"fleet": "Vans", "site": "A", "capacity": 8, "distance_cost": 1}],
            "orders": [row | {"product": "p", "due": 20, "late_cost": late_cost} for row in orders],
        }
    )


@pytest.fixture
def press_ctrl_c_in(monkeypatch):
    """Presses it at the first call of a function that `counts`. The test fails if calls go on and on."""
    inherited, threads = signal.signal(signal.SIGINT, signal.default_int_handler), set(threading.enumerate())

    def watch(owner, name, counts=lambda *_: True):
        original, calls = getattr(owner, name), []

        def watched(*arguments):
            if counts(*arguments):
                calls.append(None)
                if calls[0] is None:
                    calls[0] = "pressed"
                    _thread.interrupt_main()
                assert len(calls) < 20_000, "still running"
            return original(*arguments)

        monkeypatch.setattr(owner, name, watched)
        return calls

    yield watch
    signal.signal(signal.SIGINT, inherited)
    # A thread that was just starting is not waited for, and has to end by itself.
    for thread in set(threading.enumerate()) - threads:
        thread.join(30)
        assert not thread.is_alive()


def in_a_worker(*_):
    return threading.current_thread() is not threading.main_thread()


@pytest.fixture
def brief_production(monkeypatch):
    monkeypatch.setattr(joint.JointSearch, "_inner_effort", lambda *_: Effort("search", work=0))


def interrupted(scenario, effort, calls):
    with pytest.raises(KeyboardInterrupt):
        solve(problem_of(scenario), effort)
    assert 0 < len(calls) < 20_000


def test_ctrl_c_stops_the_threads_of_the_search(press_ctrl_c_in):
    interrupted(generate_plant(20, 1), ENDLESS[0], press_ctrl_c_in(Annealer, "anneal", in_a_worker))


@pytest.mark.parametrize("effort", ENDLESS)
def test_ctrl_c_stops_the_shop_methods(effort, press_ctrl_c_in, monkeypatch):
    monkeypatch.setattr(budgets, "cool_by_clock", lambda *_: None)
    monkeypatch.setattr(budgets, "cool_by_work", lambda *_: None)
    interrupted(random_shop("job", "makespan", 1, jobs=12), effort, press_ctrl_c_in(Method, "advance"))


@pytest.mark.parametrize("effort", ENDLESS)
def test_ctrl_c_stops_the_trip_search(effort, press_ctrl_c_in, brief_production):
    cooling = press_ctrl_c_in(annealing.TripSearch, "_try", lambda _, jobs, moves, heat, scale: heat > 0)
    interrupted(deliveries(8, 1), effort, cooling)


@pytest.mark.parametrize("effort", ENDLESS)
def test_ctrl_c_stops_ruin_and_recreate(effort, press_ctrl_c_in, brief_production, monkeypatch):
    monkeypatch.setattr(vrp, "first_routes", lambda *_: [])
    cooling = press_ctrl_c_in(recreation._Search, "_run", lambda _, steps, heat: steps > 0)
    interrupted(deliveries(30, 0), effort, cooling)


@pytest.mark.parametrize("effort", ENDLESS)
def test_ctrl_c_stops_pyvrp(effort, press_ctrl_c_in, brief_production):
    interrupted(deliveries(30, 0), effort, press_ctrl_c_in(pyvrp.PenaltyManager, "register"))


def test_out_of_time_a_large_fleet_problem_gets_few_moves_in_short_calls(monkeypatch):
    kernel, moves = annealing.load_kernel(), []

    def counted(*arguments):
        moves.append(max(arguments[4], 0))
        kernel(*arguments)

    monkeypatch.setattr(annealing, "load_kernel", lambda: counted)
    scenario = deliveries(190, 1)
    solution = solve(problem_of(scenario), Effort(seconds=0.001))
    assert verify(scenario, solution.plan).valid and not solution.plan.undelivered
    assert 0 < sum(moves) < 15 * 190
    solve(problem_of(scenario), Effort(work=0))
    assert max(moves) < 10_000 < sum(moves)
