"""Plans a scenario as one problem, and has the verifier judge the plan."""

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.problem.build import build_problem, combine
from chainpact.entity_models.problem.solution import Effort
from chainpact.entity_models.problem.state import stated_situation
from chainpact.entity_models.solvers.planner import solve
from chainpact.entity_models.verify import verify

SOLVERS = ("auto", "mip", "search")


def solved(scenario, solver, work=1.0):
    """The planner's solution, and the verdict on its plan, which must break no rule."""
    situation = stated_situation(scenario)
    solution = solve(build_problem(scenario, explode(scenario), situation), Effort(solver, work=work))
    verdict = verify(scenario, combine(situation.started, solution.plan))
    assert verdict.violations == ()
    return solution, verdict
