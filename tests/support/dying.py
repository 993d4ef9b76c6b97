"""Ends of a live round in processes of their own, which are killed at a chosen point."""

import os
import signal
import warnings

import psutil

import chainpact
import chainpact._live
import chainpact.entity_models.solvers.planner
from chainpact.entity_models.solvers.search import warm_up
from chainpact.protocols.channels.remote.links import Link
from chainpact.runs.live import company_folder, hosting

# The processes are forked from one that has imported this file.
warm_up()


def run(answer, function, arguments, point, victim):
    """`point` is the kind of a note and how many are sent before, or a step of storing the round."""
    warnings.simplefilter("ignore")
    if point is not None:
        _arm(*point, _kill_broker if victim == "broker" else lambda: os.kill(os.getpid(), signal.SIGKILL))
    try:
        answer.send(getattr(chainpact, function)(**arguments))
    except ValueError as error:
        answer.send(error)


def _arm(kind, count, kill):
    steps = {
        "confirming": (company_folder.RoundStore, "confirm"),
        "recording": (hosting.HostedRound, "write"),
        "announcing": (hosting._Chair, "_announce"),
    }
    owner, name = steps.get(kind, (Link, "send"))
    original, left = getattr(owner, name), [count]

    def dying(self, argument):
        if kind in steps or type(argument).__name__ == kind:
            left[0] -= 1
            if left[0] == -1:
                kill()
        return original(self, argument)

    setattr(owner, name, dying)


def _kill_broker():
    (server,) = [each for each in psutil.Process().children(recursive=True) if each.name() == "nats-server"]
    server.kill()
