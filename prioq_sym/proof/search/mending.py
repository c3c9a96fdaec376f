"""Ways round a step whose formula may lack a value, as that for a Legendre polynomial's derivative does at 1.

Proofs saved in format 1 may hold such steps: an earlier kernel let them pass if the pole then cancelled.
"""

from collections.abc import Iterator

from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.kernel.facts import TEXTBOOK
from prioq_sym.proof.kernel.rules import Task
from prioq_sym.proof.search.export import write
from prioq_sym.proof.search.plan import Plan, by_algebra
from prioq_sym.proof.search.splitting import make_generic
from prioq_sym.symbolic.terms import Term, equal, is_call, symbols_of


def ways_round(task: Task, step: Step, part: Term) -> Iterator[Step]:
    """Certificates to try in place of `step`, in which `part` may have no value."""
    if step.rule == "use" and step.data["fact"] in TEXTBOOK:
        return  # such a step was never accepted, so it is a mistake to be reported
    pole = equal(part.base, 0) if part.is_Pow and symbols_of(part.base) <= task.symbols else None
    if pole is not None and task.context.decide(pole) is None:
        yield Step("cases", {"condition": write(pole)}, (Step("search"), step))
    plan = Plan(task, by_algebra)
    if is_call(task.statement, "==") and make_generic(plan, integers=False, complexes=True):
        yield Step("generic", {key: write(value) for key, value in plan.links[0].data.items()}, (step,))
    yield Step("search")
