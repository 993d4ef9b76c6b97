"""Real processes and a real broker, of which one is killed."""

import socket
import time

import pytest
from forking import quick_context
from live_rounds import assert_same_as, assert_valid_and_alike, free_address

import chainpact
from chainpact.runs.live.company_folder import RoundStore

OPTIONS = chainpact.Options(solver="search", effort=0.05)
CHAIN = chainpact.generate("serial", 2, entities=3)
NAMES = sorted(set(CHAIN.owners.values()))
MIDDLE, HASTY = NAMES[1], 1.5


class Ends:
    def __init__(self, root):
        self.root, self.folders, self.address = root, chainpact.split(CHAIN, root), free_address()
        self._context, self.started = quick_context(), []

    def host(self, point=None, victim=None, **more):
        arguments = {"folder": self.root / "host", "options": OPTIONS, "listen": self.address} | more
        return self._start("host", arguments, point, victim)

    def join(self, name, point=None, **more):
        return self._start("join", {"folder": self.folders[name], "host": self.address} | more, point, None)

    def _start(self, *arguments):
        """Gives a function that waits for the end's answer. That of a killed one is None."""
        import dying

        ours, theirs = self._context.Pipe(duplex=False)
        self.started.append(process := self._context.Process(target=dying.run, args=(theirs, *arguments)))
        process.start()
        theirs.close()

        def answer():
            assert ours.poll(120), "it hangs"
            try:
                return ours.recv()
            except EOFError:
                process.join()
                assert process.exitcode == -9
                return None

        return answer

    def in_force(self):
        """Each company's copies of its agreements, by file name."""
        return {
            name: {path.name: path.read_bytes() for path in own.glob("agreements/*.json")}
            for name, own in self.folders.items()
        }

    def wait_until_the_broker_is_gone(self):
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", int(self.address.partition(":")[2]))):
                    return
            time.sleep(0.05)
        raise AssertionError("the broker has outlived its host")


@pytest.fixture
def ends(tmp_path):
    ends = Ends(tmp_path)
    yield ends
    for process in ends.started:
        process.kill()
        process.join()


@pytest.fixture(scope="module")
def joint():
    return chainpact.plan(CHAIN, OPTIONS)


def assert_all_lanes_signed(ends):
    copies = ends.in_force()
    assert len(copies[MIDDLE]) == 2
    assert copies[MIDDLE] == copies[NAMES[0]] | copies[NAMES[2]]


@pytest.mark.parametrize(
    ("victim", "point"),
    [
        (NAMES[0], ("Application", 0)),
        (MIDDLE, ("DeliveryNote", 1)),
        (NAMES[2], ("Answers", 12)),
        (NAMES[0], ("Ready", 1)),
    ],
)
def test_the_others_go_on_without_a_company_that_is_killed(ends, victim, point):
    joins = {name: ends.join(name, point if name == victim else None) for name in NAMES}
    held = ends.host(patience=HASTY)()
    assert joins.pop(victim)() is None
    assert victim in held.silent
    assert_valid_and_alike({name: answer() for name, answer in joins.items()})
    assert ends.in_force()[victim] == {}
    assert not any(victim in file for copies in ends.in_force().values() for file in copies)


@pytest.mark.parametrize("point", [("Mail", 3), ("LaneSignature", 1), ("confirming", 0)])
def test_a_company_that_is_started_again_gets_the_very_same_result(ends, joint, point):
    joins, host = {name: ends.join(name, point if name == MIDDLE else None) for name in NAMES}, ends.host()
    assert joins[MIDDLE]() is None
    joins[MIDDLE] = ends.join(MIDDLE)
    assert host().silent == ()
    assert_same_as(joint, {name: answer() for name, answer in joins.items()})
    assert_all_lanes_signed(ends)


@pytest.mark.parametrize("point", [("Instructions", 30), ("Sign", 1)])
def test_the_round_resumes_when_the_broker_is_killed(ends, joint, point):
    joins = {name: ends.join(name) for name in NAMES}
    assert ends.host(point, "broker")().silent == ()
    assert_same_as(joint, {name: answer() for name, answer in joins.items()})
    assert_all_lanes_signed(ends)


@pytest.mark.parametrize("point", [("Instructions", 30), ("recording", 0), ("announcing", 0)])
def test_each_plans_alone_when_the_host_is_killed_and_the_next_round_clears_up(ends, point):
    joins = {name: ends.join(name, patience=HASTY) for name in NAMES}
    assert ends.host(point)() is None
    results = {name: answer() for name, answer in joins.items()}
    assert_valid_and_alike(results)
    assert all("made alone" in result.notes[0] and not result.agreements for result in results.values())
    has_signed = point[0] != "Instructions"
    assert {any("not confirmed" in note for note in each.notes) for each in results.values()} == {has_signed}
    assert not any(ends.in_force().values())
    ends.wait_until_the_broker_is_gone()
    joins = {name: ends.join(name) for name in NAMES}
    assert ends.host()().silent == ()
    assert_valid_and_alike({name: answer() for name, answer in joins.items()})
    rounds = {len(list(own.glob("rounds/*.json"))) for own in ends.folders.values()}
    assert rounds == {2 if point[0] == "announcing" else 1}
    assert not any(RoundStore(own).pending for own in ends.folders.values())


def test_the_round_begins_anew_under_a_host_that_is_started_again(ends, joint):
    joins = {name: ends.join(name, patience=60) for name in NAMES}
    assert ends.host(("Sign", 2))() is None
    ends.wait_until_the_broker_is_gone()
    ends.host()()
    assert_same_as(joint, {name: answer() for name, answer in joins.items()})
    assert_all_lanes_signed(ends)
