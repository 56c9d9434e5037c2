"""Named revenues and costs."""

import dataclasses
from typing import Literal

from energygraph.graph.part import Part
from energygraph.graph.values import Numbers, Positive


class CashFlow(Part):
    """Money per hour, ``sign * price * (activity / reference) ** exponent``, reported under its own name.

    The activity is the flow, or the storage content at the end of the step, that carries the cash flow.

    :param name: Its column in ``Results.costs``.
    :param price: Money per hour at the reference activity; with the defaults, per unit of energy.
    :param sign: 1 for a revenue, -1 for a cost.
    :param reference: The activity that the price refers to.
    :param exponent: Anything but 1 makes the model non-linear.
    """

    name: str = dataclasses.field(kw_only=False)
    price: Numbers
    sign: Literal[-1, 1]
    reference: Positive = 1
    exponent: Positive = 1
