"""The maths, one module for each piece. The names here are what you need to write a block of your own."""

from energygraph.algebra.linear import Linear, between
from energygraph.algebra.quantity import Quantity
from energygraph.algebra.window import Window
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.values import Amount, Amounts, Number, Numbers, Positive, Positives, Share, Shares

__all__ = [
    "Amount",
    "Amounts",
    "Block",
    "Linear",
    "Members",
    "Number",
    "Numbers",
    "Positive",
    "Positives",
    "Quantity",
    "Share",
    "Shares",
    "Window",
    "between",
]
