"""Members of public classes, under the names that a release gave them."""

from operator import attrgetter


class StockFitNames:
    freedom = property(attrgetter("effective_parameters"))


class MisfitNames:
    make_up = property(attrgetter("composition"))
