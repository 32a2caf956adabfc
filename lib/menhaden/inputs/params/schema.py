"""The base classes of every report's parameters, and the keys that such a class allows."""

import math
from collections.abc import Collection, Iterator
from datetime import date
from typing import Annotated, Any, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)
from pydantic_core import InitErrorDetails

MOST_REPLICATES = 100_000

Year = Annotated[int, Field(ge=1800, le=2200)]
Share = Annotated[float, Field(gt=0, le=1)]

_Location = tuple[str | int, ...]


class Section(BaseModel):
    """A group of parameters: frozen, with no unknown key and nothing but numbers for numbers."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="wrap")
    @classmethod
    def _refuse_coercion(cls, given: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        value = handler(given)
        _refuse(list(_coerced(given, value, ())))
        return value


class ReportParams(Section):
    """The keys that every report has.

    Attributes:
        seed: Starts every random draw, so that a run can be repeated exactly.
        bootstrap: Replicates behind each bootstrap interval.
        commentary: The scientist's own words for a year, in Markdown.
    """

    seed: int = Field(default=1, ge=0)
    bootstrap: int = Field(default=1000, ge=2, le=MOST_REPLICATES)
    commentary: str | None = None


class FreeParams(ReportParams):
    """Parameters of a report that has no loader: any key is allowed."""

    model_config = ConfigDict(extra="allow")

    @model_validator(mode="after")
    def _refuse_infinite(self) -> "FreeParams":
        _refuse(list(_coerced(self.model_extra, self.model_extra, ())))
        return self


def valid_keys(model: type[BaseModel], path: tuple[str, ...]) -> list[str]:
    """The keys that a model allows under ``path``."""
    return list(dict.fromkeys(_keys_within(model, path)))


def all_keys(model: type[BaseModel], path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    """The path of every key that can be reached through sections alone."""
    for key in valid_keys(model, path):
        yield (*path, key)
        if key not in path:  # A section may hold its own kind.
            yield from all_keys(model, (*path, key))


def _keys_within(annotation: Any, path: tuple[str, ...]) -> Iterator[str]:
    if (origin := get_origin(annotation)) is not None:
        # A list or mapping uses up one step of the path; a union uses none.
        steps = int(isinstance(origin, type) and issubclass(origin, Collection))
        for argument in get_args(annotation) if len(path) >= steps else ():
            yield from _keys_within(argument, path[steps:])
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        if not path:
            yield from fields
        elif path[0] in fields:
            yield from _keys_within(fields[path[0]].annotation, path[1:])


def _refuse(errors: list[InitErrorDetails]) -> None:
    if errors:
        raise ValidationError.from_exception_data("parameters", errors)


def _coerced(given: Any, value: Any, where: _Location) -> Iterator[InitErrorDetails]:
    """What pydantic lets through but nobody means: true as 1, a number as a date, NaN as data."""
    if isinstance(given, dict) and isinstance(value, dict):
        for (key, before), after in zip(given.items(), value.values(), strict=False):
            yield from _coerced(before, after, (*where, str(key)))
    elif isinstance(given, list | tuple) and isinstance(value, list | tuple | set | frozenset):
        for position, (before, after) in enumerate(zip(given, value, strict=False)):
            yield from _coerced(before, after, (*where, position))
    elif isinstance(given, bool) and type(value) in (int, float):
        yield {
            "type": "int_type" if type(value) is int else "float_type",
            "loc": where,
            "input": given,
        }
    elif isinstance(given, int | float) and isinstance(value, date):
        yield {"type": "date_type", "loc": where, "input": given}
    elif isinstance(value, float) and not math.isfinite(value):
        yield {"type": "finite_number", "loc": where, "input": given}
