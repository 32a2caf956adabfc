"""The errors that the project raises on purpose. Each message names its cause."""


class MenhadenError(Exception):
    """Base of the errors that are shown as a message, without a traceback."""


class InputError(MenhadenError, ValueError):
    """Data files, parameters or the command line are wrong, in one or more ways."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class ModelError(MenhadenError, ValueError):
    """A model was given arguments that it cannot work with."""


class NothingToReportError(MenhadenError):
    """The inputs are sound, but hold too little for the year asked for."""
