"""The keys of a stock's parameters that set the state-space model."""

from menhaden.inputs.params.schema import Section


class StateSpaceParams(Section):
    pass
