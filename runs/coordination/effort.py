"""How much work a round gets by default: in proportion to what is new in it."""

from .sourcing import Sourcing

# Counted work, of which 1 is about a second on one core.
_PER_PAIR_OF_JOBS, _MOST_FOR_PAIRS, _PER_JOB = 0.012, 3.0, 0.006
_PER_NEW_JOB = 0.014
_JOBS_THAT_AN_EVENT_TOUCHES = 10
_JOBS_WITH_FULL_CARE, _LATER_CARE = 1000, 0.2


def round_work(sourcing: Sourcing) -> float:
    situation, whole = sourcing.situation, first_round_work(len(sourcing.jobs))
    if situation.standing is None:
        return whole
    new_jobs = sum(job.root not in sourcing.carried for job in sourcing.jobs.values())
    events = sum(situation.since is None or event.at > situation.since for event in situation.events)
    touched = max(1, _JOBS_THAT_AN_EVENT_TOUCHES * events)
    return min(whole, _PER_NEW_JOB * (new_jobs + touched))


def first_round_work(jobs: int) -> float:
    return min(_PER_PAIR_OF_JOBS * jobs**2, _MOST_FOR_PAIRS) + _PER_JOB * jobs


def care(sourcing: Sourcing) -> float:
    """The share of the usual effort for an entity's first and last plan. It is less where they add up."""
    share = min(1.0, _JOBS_WITH_FULL_CARE / max(1, len(sourcing.jobs)))
    return share if sourcing.situation.standing is None else share * _LATER_CARE
