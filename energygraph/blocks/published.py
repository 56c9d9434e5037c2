"""The result tables to which a block can publish its rows and quantities."""

from typing import NamedTuple


class ResultTable(NamedTuple):
    #: Whether it takes the duals of rows, and not the values of a variable or expression.
    of_rows: bool = False
    per_step: bool = True
    #: How many labels the key of a member may have; empty for any number.
    key_lengths: tuple[int, ...] = ()
    #: Whether the duals are prices, which the solver must then choose as the cost of one more unit.
    is_price: bool = False


#: Those with an underscore are for built-in blocks alone, since they only make sense together.
RESULT_TABLES = {
    "prices": ResultTable(of_rows=True, key_lengths=(1,), is_price=True),
    "reserve_prices": ResultTable(of_rows=True, key_lengths=(1,), is_price=True),
    "shadow_prices": ResultTable(of_rows=True, per_step=False),
    "investments": ResultTable(per_step=False, key_lengths=(1, 2)),
    "curtailment": ResultTable(key_lengths=(1, 2)),
    **dict.fromkeys(("_capacity", "_inherited", "_sizing", "_initial_content"), ResultTable(per_step=False)),
    **dict.fromkeys(("_flows", "_emissions", "_content", "_commitment", "_starts", "_reserves"), ResultTable()),
    **dict.fromkeys(("_baseline", "_increase", "_decrease", "_shed", "_owed", "_shifting_loss"), ResultTable()),
    **dict.fromkeys(("_segment_fill", "_segment_spare"), ResultTable()),
    **dict.fromkeys(("_bid_up", "_bid_down", "_margin_up", "_margin_down", "_on_without_minimum"), ResultTable()),
    **dict.fromkeys(
        ("_rule_value", "_rule_base", "_rule_missed", "_rule_reached", "_peak"), ResultTable(per_step=False)
    ),
    **dict.fromkeys(("_metered_power", "_metered_base", "_metered_peak", "_step_rule_missed"), ResultTable()),
    "_rule_amount": ResultTable(),
    "_step_rule_prices": ResultTable(of_rows=True),
}
