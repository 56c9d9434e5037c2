"""Buying and selling at known prices."""

from energygraph.blocks.block import Block
from energygraph.blocks.members import Members


def build(block: Block, markets: Members) -> None:
    add_trade(block, markets)
    if emitting := markets.having("emission_factor"):
        add_emissions(block, emitting)


def add_trade(block: Block, markets: Members) -> None:
    r"""The power ``bought`` and ``sold`` keeps within ``buy_limit`` and ``sell_limit``.

    With the ``price`` :math:`p` and the ``spread`` :math:`s` it costs

    .. math:: \tau (p_t + s_t / 2) \, f^{bought}_t - \tau (p_t - s_t / 2) \, f^{sold}_t

    Doing both at once never pays. Where it costs nothing either, only the difference is reported.
    """
    bought = block.expression("bought", markets, block.flow(markets.output_flows()))
    sold = block.expression("sold", markets, block.flow(markets.input_flows()))
    block.rows("buy_limit", markets, bought <= markets.buy_limit)
    block.rows("sell_limit", markets, sold <= markets.sell_limit)
    price, margin, hours = markets.price, markets.spread / 2, block.time.hours
    block.cost("purchases", markets, bought * ((price + margin) * hours))
    block.cost("sales", markets, sold * ((margin - price) * hours))
    block.program.add_opposites(bought, sold)


def add_emissions(block: Block, markets: Members) -> None:
    r"""``emissions`` are :math:`\tau \, e_t \, f^{bought}_t`, with the ``emission_factor`` :math:`e`."""
    purchases = markets.output_flows()
    block.expression("emissions", purchases, block.flow(purchases) * (block.time.hours * markets.emission_factor))
    block.publish("emissions", "_emissions")
