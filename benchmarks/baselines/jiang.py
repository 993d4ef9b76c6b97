"""The genetic algorithm of Jiang, Zhou and Xu (2019), with their population, rates and scoring.

A chromosome is the order of the jobs on the one line, and a train for each job. The paper leaves
selection open: here it is by tournament, and the best chromosome always survives.
"""

import random
from typing import NamedTuple

from chainpact.analysis.rail import EARLY, LATE, MISSED_TRAIN, ON_TIME
from chainpact.entity_models.problem.model import Problem, Task

POPULATION, GENERATIONS, CROSSOVER, MUTATION = 100, 200, 0.9, 0.1


class Train(NamedTuple):
    ready_by: float
    reserve: float
    delivery: float


class Chromosome(NamedTuple):
    score: float
    sequence: list[int]
    trains: list[Train]


def best_score(problem: Problem, seed: int) -> float:
    breeder = _Breeder(problem, seed)
    population = [breeder.random() for _ in range(POPULATION)]
    for _ in range(GENERATIONS):
        population = [max(population), *(breeder.child(population) for _ in range(POPULATION - 1))]
    return max(population).score


def _trains(problem: Problem, task: Task) -> list[Train]:
    due = task.due
    assert due is not None
    rides = [
        (carrier.earliest - leg.lead, carrier.earliest + leg.transit)
        for carrier in problem.carriers
        for leg in carrier.legs
        if leg.destination == due.place
    ]
    last = max(leaves for leaves, _ in rides)
    return [
        Train(leaves, last - leaves, LATE if at > due.due else EARLY if at < due.early_before else ON_TIME)
        for leaves, at in rides
    ]


class _Breeder:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._draw = random.Random(seed)
        self._times = [task.ways[0].stages[0].options[0].time for task in problem.tasks.values()]
        self._choices = [_trains(problem, task) for task in problem.tasks.values()]
        self._jobs = range(len(self._times))

    def random(self) -> Chromosome:
        trains = [self._draw.choice(choices) for choices in self._choices]
        return self._scored(self._draw.sample(self._jobs, len(self._jobs)), trains)

    def child(self, population: list[Chromosome]) -> Chromosome:
        draw = self._draw
        mother, father = max(draw.sample(population, 2)), max(draw.sample(population, 2))
        sequence, trains = list(mother.sequence), list(mother.trains)
        if draw.random() < CROSSOVER:
            for position in range(*sorted(draw.sample(range(len(sequence) + 1), 2))):
                job = father.sequence[position]
                sequence[sequence.index(job)] = sequence[position]
                sequence[position], trains[job] = job, father.trains[job]
        if draw.random() < MUTATION:
            first, second = draw.sample(self._jobs, 2)
            sequence[first], sequence[second] = sequence[second], sequence[first]
            trains[sequence[first]] = draw.choice(self._choices[sequence[first]])
        return self._scored(sequence, trains)

    def _scored(self, sequence: list[int], trains: list[Train]) -> Chromosome:
        clock = score = 0.0
        for job in sequence:
            clock += self._times[job]
            ready_by, reserve, delivery = trains[job]
            score += delivery + (reserve if clock <= ready_by + 1e-9 else MISSED_TRAIN)
        return Chromosome(score, sequence, trains)
