"""Parameters good enough to read the data with, when the user's own have faults.

They serve only to find faults in the data files in the same pass. No result comes from them.
"""

from copy import deepcopy
from typing import Any

from pydantic import ValidationError

from menhaden.inputs.params.layers import matching_key
from menhaden.inputs.params.schema import ReportParams

_MOST_ROUNDS = 5  # Mending a key lets the checks of its whole section run, which may fail in turn.


def mended(
    model: type[ReportParams], values: dict[Any, Any], sound: dict[Any, Any]
) -> ReportParams | None:
    """``values`` with each faulty key as ``sound`` has it; None if that is not enough."""
    values = deepcopy(values)
    for _ in range(_MOST_ROUNDS):
        try:
            return model.model_validate(values)
        except ValidationError as error:
            for fault in error.errors():
                _mend(values, sound, fault["loc"])
    return None


def _mend(values: dict[Any, Any], sound: Any, path: tuple[str | int, ...]) -> None:
    if not path:
        return
    sound = sound if isinstance(sound, dict) else {}
    key, sound_key = matching_key(values, path[0]), matching_key(sound, path[0])
    if len(path) > 1 and isinstance(values.get(key), dict):
        _mend(values[key], sound.get(sound_key), path[1:])
    elif sound_key in sound:
        values[key] = deepcopy(sound[sound_key])
    else:
        values.pop(key, None)
