"""Step through a run, and break a machine between two rounds."""

import chainpact

simulation = chainpact.Simulation(chainpact.load_scenario("two-plants"))
first = simulation.step()
print(f"planned at {first.at:g}: {first.cost:.2f}")

breakdown = chainpact.Event(at=9, event="breakdown", site="Dresden", machine="line", duration=15)
simulation.inject(breakdown)
while not simulation.finished:
    simulation.step()

result = simulation.result()
print(f"what really happened: {result.cost['total']:.2f}")
print(chainpact.explain(result, "O2"))
