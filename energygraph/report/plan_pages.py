"""The pages of a plan: an overview, and one for each run."""

import pandas as pd

from energygraph.graph.summary import key_text, readable
from energygraph.planning.results import PlanResults
from energygraph.plot import style
from energygraph.report import charts
from energygraph.report.content import Exhibit, Page, spelt_out, table
from energygraph.report.groups import NodeGroups
from energygraph.report.run_page import RunPage, capacities, checks, topology
from energygraph.results.results import record_of


def plan_pages(plan: PlanResults, most_values: int) -> list[Page]:
    runs = {key_text(key, ", "): plan[key] for key in plan}
    last = list(runs.values())[-1]
    groups, nodes = NodeGroups(record_of(last)), {name: results.statistics() for name, results in runs.items()}

    def by_carrier(amounts: dict[str, pd.Series], quantity: str) -> list[Exhibit]:
        sums = groups.summed(pd.DataFrame(amounts).fillna(0.0)).T
        return [Exhibit(quantity, {"": charts.bars(sums, groups.colours(sums), quantity)})] if sums.size else []

    sizes = {name: capacities(runs[name], nodes[name]) for name in runs}
    costs = pd.DataFrame({name: results.costs.sum() for name, results in runs.items()}).T.fillna(0.0)
    kinds = charts.bars(costs, style.colours(costs.columns, dict.fromkeys(costs.columns)), "Cost, not discounted")
    added = plan.investments
    added = added.to_frame("added") if isinstance(added, pd.Series) else added.T
    sections = {
        "Topology": [topology(last)],
        "Capacities": [
            *by_carrier({name: own["capacity"] for name, own in sizes.items()}, "Power"),
            *by_carrier({name: own["storage_capacity"] for name, own in sizes.items()}, "Energy of storages"),
            *([table("Capacity that was added", added.set_axis(added.index.to_flat_index()))] if added.size else []),
        ],
        "Costs": [Exhibit("By run and kind", {"": kinds}), table("What each run counts for", spelt_out(plan.summary))],
        "Energy": by_carrier({name: own["output"][sizes[name].index] for name, own in nodes.items()}, "Output"),
        "Emissions": by_carrier({name: own["emissions"] for name, own in nodes.items()}, "Emissions"),
    }
    figures = {"Discounted and expected cost": readable(plan.objective), "Runs": f"{len(runs):,}"}
    if plan.custom_costs:
        figures["Of which your own terms"] = readable(plan.custom_costs)
    filled = {title: exhibits for title, exhibits in sections.items() if exhibits}
    share = most_values // len(runs)
    pages = [RunPage(results, share).page(name, with_topology=False) for name, results in runs.items()]
    return [Page("The whole plan", figures, checks(last), plan.warnings, filled), *pages]
