"""What a plan minimises, and its limits over all years."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from energygraph.algebra.linear import Linear
from energygraph.algebra.section import Section
from energygraph.algebra.stack import Listed, Stack, one_below_another
from energygraph.errors import InputError, did_you_mean
from energygraph.graph.sum_limits import FlowLimit
from energygraph.planning.outline import Outline
from energygraph.planning.slices import PlanRun, Slice
from energygraph.planning.vintages import Vintages


def add_capacity_costs(stack: Stack, outline: Outline, vintages: Vintages, run: PlanRun, part: Slice) -> None:
    r"""An addition pays its costs :math:`a_v`, at their mean over the scenarios, in each period in which it stands.

    .. math:: \sum_p D_p K_p, \qquad K_p = \sum_{v \text{ stands in } p} a_v I_v, \qquad
        D_p = \sum_{y \in p} (1 + r)^{y_1 - y}

    :math:`r` is the ``discount_rate``. :math:`K` also holds the fixed costs of the existing units.
    """
    year, scenario = run.name

    def weight(key: Any) -> float:
        return vintages.weight(key, year) if key in vintages.terms[year] else outline.period(year).weight

    own = part.capacity_costs(lambda _: 1.0)
    run.capacity_costs += own
    run.operating_costs += part.all_costs() - own
    stack.add_to_objective(part.capacity_costs(weight) * outline.probabilities[scenario], 1)


def add_operating_costs(section: Section, outline: Outline, runs: Sequence[PlanRun]) -> list[int]:
    r"""Operating costs :math:`O` count by their mean and, with the ``risk_aversion`` :math:`\omega`, by their CVaR.

    .. math::

        Z_s = \sum_p D_p O_{p,s}, \qquad
        (1 - \omega) \sum_s \pi_s Z_s + \omega \left( \theta + \frac{\sum_s \pi_s z_s}{1 - \alpha} \right), \qquad
        z_s \ge Z_s - \theta, \quad z_s \ge 0

    :math:`\theta` is the variable ``value_at_risk``, :math:`z` the ``excess``, and its rows are ``tail``.
    """
    program, aversion, scenarios = section.program, outline.risk_aversion, list(outline.probabilities)
    sums = dict.fromkeys(scenarios, Linear(1))
    for run in runs:
        sums[run.name.scenario] += run.operating_costs * outline.period(run.name.period).weight
    costs, chances = one_below_another(list(sums.values())), np.array([[*outline.probabilities.values()]]).T
    program.add_to_objective(costs * ((1 - aversion) * chances), 1)
    if not aversion:
        return []
    each = Listed([(scenario,) for scenario in scenarios])
    threshold = section.variable("value_at_risk", Listed([("all",)]), lower=-np.inf, per_step=False)
    excess = section.variable("excess", each, per_step=False)
    section.rows("tail", each, excess + threshold.take(np.zeros(len(scenarios), dtype=int)) >= costs, per_step=False)
    program.add_to_objective(threshold * aversion, 1)
    program.add_to_objective(excess * (aversion * chances / (1 - outline.cvar_alpha)), 1)
    return list(program.rows[f"{section.name}.tail"].start + np.arange(len(scenarios)))


def add_budgets(
    section: Section, outline: Outline, runs: Sequence[PlanRun], budgets: Mapping[str, Mapping[Any, float]]
) -> dict[tuple[str, Any], int]:
    r"""``budget``: in each scenario, the sums :math:`M` of a limit over the :math:`L_p` years of all periods.

    .. math:: \sum_p L_p M_{p,s} \le B_s
    """
    bounded = [(label, scenario) for label, own in budgets.items() for scenario in own if own[scenario] < np.inf]
    if not bounded:
        return {}
    sums = dict.fromkeys(bounded, Linear(1))
    for label, scenario in bounded:
        for run in (run for run in runs if run.name.scenario == scenario):
            for part in run.slices:
                sums[label, scenario] += _total(part, label, run) * outline.period(run.name.period).years
    members = Listed([key if outline.has_scenarios else key[:1] for key in bounded])
    most = np.array([[budgets[label][scenario]] for label, scenario in bounded])
    section.rows("budget", members, one_below_another(list(sums.values())) <= most, per_step=False)
    return {key: section.program.rows[f"{section.name}.budget"].start + at for at, key in enumerate(bounded)}


def _total(part: Slice, label: str, run: PlanRun) -> Linear:
    program = part.program
    if isinstance(rule := run.system.parts.get((label,)), FlowLimit) and rule.share_of:
        raise InputError(
            f"budgets names {rule.describe()}{run.name.where()}, whose share_of makes it a share, which does not add "
            "up over the years; give the budget a FlowLimit of its own"
        )
    totals = [family for name, family in program.run_sums.items() if name in program.published_to("shadow_prices")]
    for family in (family for family in totals if (label,) in family.keys):
        return part.placed.moved(family.value.take(np.array([family.keys.index((label,))])))
    if rule is not None:
        raise InputError(
            f"budgets names {rule.describe()}{run.name.where()}, but takes only a limit on the flows of the whole run, "
            "such as an EmissionLimit or a FlowLimit with per='run'"
        )
    hint = did_you_mean(label, [key[0] for family in totals for key in family.keys if len(key) == 1])
    raise InputError(
        f"budgets names {label!r}, but there is no limit on a sum over the run with that label{run.name.where()}"
        + (hint or f"; add one such as EmissionLimit({label!r}, limit=math.inf)")
    )
