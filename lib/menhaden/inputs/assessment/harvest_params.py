"""The keys of a stock's parameters that set the harvest rules to test."""

from menhaden.inputs.params.schema import Section


class HarvestParams(Section):
    pass
