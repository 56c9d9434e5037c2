"""Systems of two hours that cost 2 for x = 1 and more for x = 2, where x is hidden in a user's class."""

import energygraph as eg
from tests.building import market


def in_a_block(x):
    class Tolled(eg.Source):
        @staticmethod
        def build_block(block, nodes):
            block.cost("toll", nodes, block.outflow(nodes) * x)

    return market(2, Tolled("own", outputs={"el": eg.Flow()}), demand=1)


def in_a_later_window(x):
    class Tolled(eg.Source):
        @staticmethod
        def build_block(block, nodes):
            block.cost("toll", nodes, block.outflow(nodes) * (x if block.time.start else 1))

    return market(2, Tolled("own", outputs={"el": eg.Flow()}), demand=1)


def in_a_default(x):
    class Tolled(eg.Source):
        rate: float = x

        @staticmethod
        def build_block(block, nodes):
            block.cost("toll", nodes, block.outflow(nodes) * nodes.each(lambda node: node.rate))

    return market(2, Tolled("own", outputs={"el": eg.Flow()}), demand=1)


def in_an_object(x):
    class Tariff:
        rate = x

    class Tolled(eg.Source):
        @staticmethod
        def build_block(block, nodes):
            block.cost("toll", nodes, block.outflow(nodes) * nodes.each(lambda node: node._tariff.rate))

    node = Tolled("own", outputs={"el": eg.Flow()})
    node._tariff = Tariff()
    return market(2, node, demand=1)


OWN_CLASSES = [in_a_block, in_a_later_window, in_a_default, in_an_object]
