"""Stands in for an agent that runs in a process of its own. That process gets only its own scenario."""

from dataclasses import replace

import mesa
from mesa.discrete_space import CellAgent

from chainpact.agents.entity import EntityAgent
from chainpact.agents.records import Commitments
from chainpact.protocols.codec import decode, encode


def serve(connection, scenario):
    agent = EntityAgent(mesa.Model(), scenario)
    while request := connection.recv():
        method, *arguments = request
        if method == "receive":
            connection.send([encode(reply, 0) for reply in agent.receive(decode(arguments[0])[1])])
        else:
            connection.send(getattr(agent, method)(*arguments))


class AgentProcess(CellAgent):
    """The simulator reads `commitments` to name jobs. They never go back, so the agent must keep its own."""

    def __init__(self, model, scenario, context):
        super().__init__(model)
        self.name, self.commitments = scenario.company, Commitments()
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=serve, args=(theirs, scenario))
        self._process.start()
        theirs.close()
        self.pid = self._process.pid

    def _call(self, *request):
        self._connection.send(request)
        return self._connection.recv()

    def observe(self, floor):
        self._call("observe", floor)

    def start_round(self, settings):
        self._call("start_round", replace(settings, threads=None))

    def receive(self, message):
        return [decode(reply)[1] for reply in self._call("receive", encode(message, 0))]

    def finish_round(self):
        report = self._call("finish_round")
        self.commitments = report.commitments
        return report

    def close(self):
        self._connection.send(None)
        self._process.join()
