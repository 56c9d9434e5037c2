"""Sources whose outputs share the power that is available."""

from energygraph.blocks.block import Block
from energygraph.blocks.members import Members


def build(block: Block, sources: Members) -> None:
    add_split(block, sources)


def add_split(block: Block, sources: Members) -> None:
    r"""``split``: what is ``available`` goes to the outputs or is ``curtailment``, at ``curtailment_costs``.

    .. math:: \sum_{outputs} f_t + c_t = A_t, \qquad \sum_{outputs} r^{above}_t \le c_t

    The second row, ``headroom``, is for sources whose outputs hold reserves.
    """
    curtailment = block.variable("curtailment", sources)
    block.publish("curtailment", "curtailment")
    block.rows("split", sources, block.outflow(sources) + curtailment == sources.available)
    paying = sources.having("curtailment_costs")
    block.cost("curtailment", paying, curtailment.of(paying) * (paying.curtailment_costs * block.time.hours))
    outputs = sources.output_flows()
    held = block.find("reserves.above", outputs).sum_into(outputs.parents, len(sources))
    if held.terms:
        block.rows("headroom", sources, held <= curtailment, where=held.has_variables()[:, None])
