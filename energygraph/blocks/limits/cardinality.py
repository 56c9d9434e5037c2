"""At most so many of some flows run at once, or of some investments are built."""

from energygraph.algebra.linear import Linear
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.at_most import counted_by, most_power
from energygraph.graph.flow import is_clustered
from energygraph.graph.investment import Investment, existing_capacity, largest


def build(block: Block, rules: Members) -> None:
    if running := rules.having("running"):
        add_running_limit(block, running)
    if built := rules.having("built"):
        add_building_limit(block, built)


def add_running_limit(block: Block, rules: Members) -> None:
    r"""``running_count`` limits the flows that may run. By ``running_switch``, a flow is 0 unless ``runs`` is 1.

    .. math:: f_{i,t} \le M_{i,t} \, b_{i,t}, \qquad \sum_i b_{i,t} \le k

    :math:`M` is the most that the flow can be. For a single unit with a commitment, :math:`b` is its status.
    """
    counted = _counted(block, rules)
    flows = _distinct(block, counted).where(lambda flow: flow.commitment is None or is_clustered(flow))
    runs = block.variable("runs", flows, upper=1, integer=True)
    if flows:
        most = flows.expand(lambda key, _: [(key, most_power(block.system, key))]).each(lambda power: power)
        block.rows("running_switch", flows, block.flow(flows) <= runs * most)
        block.program.add_indicators(runs)
    places = block.find("limits.runs", counted, otherwise=block.find("commitment.status", counted))
    block.rows("running_count", rules, places.sum_into(counted.parents, len(rules)) <= rules.count)
    block.program.mark_as_limits("limits.running_count")


def add_building_limit(block: Block, rules: Members) -> None:
    r"""``built_count`` limits the investments that add anything. By ``built_switch``, that needs ``builds`` to be 1.

    .. math:: I_i \le I_{i,maximum} \, y_i, \qquad \sum_i y_i \le k

    For a ``nonconvex`` investment, :math:`y` is its own binary. In a plan, :math:`I` includes what earlier periods
    added and still stands.
    """
    counted = _counted(block, rules)
    plans = _distinct(block, counted).part("nominal_capacity").where(_needs_a_binary)
    builds = block.variable("builds", plans, upper=1, integer=True, per_step=False)
    block.publish("builds", "_sizing")
    if plans:
        names = [*block.program.published_to("investments"), *block.program.published_to("_inherited")]
        added = sum((block.find(name, plans) for name in names), Linear(len(plans)))
        most = plans.each(lambda plan: largest(plan) - existing_capacity(plan))
        block.rows("built_switch", plans, added <= builds * most, per_step=False)
        block.program.add_indicators(builds)
    binaries = [f"{name.partition('.')[0]}.built" for name in block.program.published_to("investments")]
    own = sum((block.find(name, counted) for name in binaries), Linear(len(counted)))
    places = block.find("limits.builds", counted, otherwise=own)
    block.rows("built_count", rules, places.sum_into(counted.parents, len(rules)) <= rules.count, per_step=False)
    block.program.mark_as_limits("limits.built_count")


def _needs_a_binary(plan: Investment) -> bool:
    return not plan.nonconvex or plan._inheritance.most > 0


def _counted(block: Block, rules: Members) -> Members:
    system = block.system
    return rules.expand(lambda _, rule: ((key, system.parts[key]) for key in counted_by(rule, system)))


def _distinct(block: Block, members: Members) -> Members:
    return Members(dict(zip(members.keys, members.parts, strict=True)).items(), block.time)
