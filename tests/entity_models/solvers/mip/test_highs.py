"""One test for each way in which HiGHS or Pyomo is known to mislead."""

import _thread
import math
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from chainpact.entity_models.solvers.mip import highs
from chainpact.entity_models.solvers.mip.algebra import Algebra, TooLargeError
from chainpact.entity_models.solvers.mip.highs import Guess, Limits, minimise
from chainpact.entity_models.solvers.mip.program import ProgramWriter


def small(coefficient=1.0, most=10):
    """Minimise 2x + 3z with x + z >= 4.5 and z whole. HiGHS 1.14.0 answers 15; the optimum is 9."""
    writer = ProgramWriter()
    x, z = writer.column(0, 10, 2), writer.column(0, most, 3, integer=True)
    writer.at_least(4.5, [(x, 1.0), (z, coefficient)])
    return writer.program()


def market_split():
    """Equations over 40 binaries that branch and bound does not get through."""
    rng, writer = random.Random(1), ProgramWriter()
    binaries = [writer.column(0, 1, integer=True) for _ in range(40)]
    for _ in range(5):
        weights, miss = [rng.randrange(100) for _ in binaries], writer.column(0, 1e4, 1)
        for sign in (1, -1):
            terms = [(column, sign * weight) for column, weight in zip(binaries, weights, strict=True)]
            writer.at_least(sign * (sum(weights) // 2), [*terms, (miss, 1)])
    return writer.program()


def test_the_case_that_an_earlier_release_got_wrong():
    answer = minimise(small(), Limits())
    assert (answer.values.tolist(), answer.bound) == ([4.5, 0], pytest.approx(9))


@pytest.mark.parametrize("program", [small(1e15), small(math.nan), small(most=math.inf)])
def test_a_program_that_highs_would_mangle_or_never_finish_gets_no_answer(program):
    answer = minimise(program, Limits())
    assert (answer.values, answer.bound) == (None, -math.inf)


def test_a_binary_within_tolerance_of_zero_cannot_hide_a_big_m():
    writer = ProgramWriter()
    made, bought = writer.column(0, 1e7), writer.column(0, 1, 500)
    set_up = writer.column(0, 1, 130, integer=True)
    writer.at_least(1, [(made, 1), (bought, 1)])
    writer.at_least(0, [(set_up, 1e7), (made, -1)])
    program = writer.program()
    cheating = highs.Answer(program.costs * 0 + [1, 0, 1e-7], 0.0)
    assert highs._polished(program, cheating, Limits()).values.tolist() == [0, 1, 0]
    assert program.costs @ minimise(program, Limits()).values == 130


def test_a_misspelt_option_is_an_error(monkeypatch):
    monkeypatch.setattr(highs, "_options", lambda _: {"mip_max_noodles": 1})
    with pytest.raises(RuntimeError, match="mip_max_noodles"):
        minimise(small(), Limits())


def test_a_false_infeasible_is_tried_again_without_presolve(monkeypatch):
    class FaultyPresolve(highspy.Highs):
        def getModelStatus(self):
            trusted = self.getOptionValue("presolve")[1] == "off"
            return super().getModelStatus() if trusted else highspy.HighsModelStatus.kInfeasible

    monkeypatch.setattr(highspy, "Highs", FaultyPresolve)
    assert minimise(small(), Limits()).bound == pytest.approx(9)


def test_an_infeasible_program_proves_nothing():
    assert minimise(small(), Limits(), Guess({}, ceiling=5)).bound <= 9 + 1e-6
    writer = ProgramWriter()
    writer.at_least(2, [(writer.column(0, 1, 1, integer=True), 1)])
    assert minimise(writer.program(), Limits()).bound == -math.inf


def test_the_start_is_kept_when_no_node_finds_better():
    program = market_split()
    good = minimise(program, Limits(nodes=300)).values
    guess = Guess(dict(enumerate(good[:40])))
    assert program.costs @ minimise(program, Limits(nodes=1), guess).values <= program.costs @ good + 1e-6


def test_a_node_limit_gives_the_same_answer_from_any_number_of_threads_and_prints_nothing(capfd):
    with ThreadPoolExecutor(3) as pool:
        answers = list(pool.map(lambda _: minimise(market_split(), Limits(nodes=20)), range(3)))
    assert len({tuple(answer.values) for answer in answers}) == 1
    assert capfd.readouterr() == ("", "")


def test_other_code_may_use_highs_with_more_threads():
    def after_other_code():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.minimize(other.addBinary())
        return minimise(small(), Limits())

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(after_other_code).result().bound == pytest.approx(9)


@pytest.fixture
def ctrl_c_is_heard():
    """A shell starts background jobs with SIGINT ignored, and the solve would then never end."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_is_raised_and_stops_the_solver(monkeypatch, ctrl_c_is_heard):
    stopped, pressed = threading.Event(), threading.Event()

    def press_once(_):
        if not pressed.is_set():
            pressed.set()
            _thread.interrupt_main()

    class Interrupted(highspy.Highs):
        def run(self):
            self.cbMipInterrupt += press_once
            super().run()
            stopped.set()

    monkeypatch.setattr(highspy, "Highs", Interrupted)
    with pytest.raises(KeyboardInterrupt):
        minimise(market_split(), Limits())
    assert stopped.wait(30)


def test_a_solver_that_ignores_its_time_limit_is_left_behind(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(highspy.Highs, "run", lambda _: release.wait(30))
    monkeypatch.setattr(highs, "GRACE_SECONDS", 0.0)
    assert minimise(small(), Limits(deadline=time.monotonic() + 0.05)).values is None
    release.set()


def test_a_variable_in_no_row_still_gets_a_value():
    model = Algebra(math.inf, math.inf)
    idle, used = model.binary(), model.time(3, 9)
    model.not_before(used, 5.0)
    assert model.minimise(used.expr, Limits(), (-math.inf, math.inf), math.inf).bound == pytest.approx(5)
    assert idle.value == 0


def test_writing_stops_at_the_size_limit():
    model = Algebra(1, math.inf)
    model.require(model.binary() <= 1)
    with pytest.raises(TooLargeError):
        model.require(model.binary() <= 1)
