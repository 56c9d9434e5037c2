"""Combined heat and power with an extraction turbine."""

from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.extraction import ExtractionTurbineCHP, fuel_needs, fuel_power_heat


def build(block: Block, turbines: Members) -> None:
    add_extraction(block, turbines)


def add_extraction(block: Block, turbines: Members) -> None:
    r"""``extraction`` gives the fuel :math:`F` of an extraction turbine, and ``back_pressure`` its least power.

    .. math:: \eta_{cond} F_t = P_t + \frac{\eta_{cond} - \eta_P}{\eta_Q} Q_t, \qquad
        P_t - r^{below}_{P,t} \ge \frac{\eta_P}{\eta_Q} (Q_t + r^{above}_{Q,t})

    :math:`\eta_P` and :math:`\eta_Q` are the efficiencies of power and heat at full extraction.
    """
    fuel, power, heat = (_turbine_flows(turbines, position) for position in range(3))
    burnt = block.flow(power) * power.each(lambda need: need) + block.flow(heat) * heat.each(lambda need: need)
    block.rows("extraction", turbines, block.flow(fuel) == burnt)
    least_power = block.flow(power) - block.find("reserves.below", power)
    most_heat = block.flow(heat) + block.find("reserves.above", heat)
    block.rows("back_pressure", turbines, least_power >= most_heat * turbines.each(_power_to_heat))


def _turbine_flows(turbines: Members, position: int) -> Members:
    """The flows of fuel, power or heat. Each holds the fuel that a unit of it takes."""
    return turbines.expand(lambda _, node: [(key := fuel_power_heat(node)[position], fuel_needs(node).get(key))])


def _power_to_heat(turbine: ExtractionTurbineCHP) -> object:
    _, power, heat = fuel_power_heat(turbine)
    return turbine.conversion_factors[power[1]] / turbine.conversion_factors[heat[1]]  # type: ignore[operator]
