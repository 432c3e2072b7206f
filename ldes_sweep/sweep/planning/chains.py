"""Give the variants that wait for an earlier step's fleet that fleet, once it is solved."""

from ...model.assets import Ldes
from ...model.inheritance import Inheritance, inheritance_of
from ...model.problem import Problem
from ..inputs.scenario.scenario import Scenario
from ..variants.powers import BEST
from ..variants.variant import FleetFrom
from .jobs import Step
from .ledger import Ledger
from .plan import Plan


def with_inherited_fleets(plan: Plan, ledger: Ledger) -> Scenario | None:
    """None if no variant gets one. Nothing may be due, so that each best amount is final."""
    scenario = plan.scenario
    for variant in (*scenario.variants, *scenario.portfolios):
        link = variant.fleet_from if variant.is_waiting else None
        if link and (inherited := _inherited(link, plan, ledger)):
            scenario = scenario.with_inherited(variant.name, inherited)
    return None if scenario is plan.scenario else scenario


def inherited_point(link: FleetFrom, plan: Plan, ledger: Ledger) -> Step | None:
    """None while a point that it could be is not solved."""
    questions = plan.of_variant[link.variant]
    if questions[0].variant.is_plan:
        return Step(plan.baselines[questions[0].baseline_id], 0.0)
    is_whole = all(ledger.is_solved(q.curve, gw) for q in questions for gw in q.grid_gw)
    question = questions[0] if link.powers.given_gw else is_whole and ledger.best_of(questions)
    if not (question and (powers_gw := ledger.powers_gw(question, link.powers))):
        return None
    curve = ledger.appraisal(question)
    if curve and link.powers == BEST and (prices := curve.search.prices_usd_per_gw_yr):
        # The best amount is within the range, which may start above 0 GW.
        powers_gw = {0.0} if curve.at_price(prices[0]).is_worth_building is False else powers_gw
    return Step(question.curve, powers_gw.pop())


def _inherited(link: FleetFrom, plan: Plan, ledger: Ledger) -> tuple[Inheritance, ...]:
    point = inherited_point(link, plan, ledger)
    if not (point and (held := ledger.held.get(point.job.part(point.power_gw)))):
        return ()
    source = plan.of_variant[link.variant][0].variant
    problem = Problem(source.whole.system, asset=point.job.recipe.asset)
    rivals = (
        u for offer, own in source.offered.items() if isinstance(offer.asset, Ldes) for u in own
    )
    own = inheritance_of(source.name, problem, held.fleet, {unit.technology for unit in rivals})
    return *source.inherited, own
