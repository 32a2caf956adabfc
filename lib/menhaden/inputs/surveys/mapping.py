"""What to tell someone whose file lacks a recipe's columns: a block to paste, and what is lost."""

import json
import re
from collections.abc import Mapping, Sequence

from menhaden.inputs.hints import nearest, quoted
from menhaden.inputs.surveys import formulas
from menhaden.inputs.surveys.recipe import Recipe
from menhaden.words import listing

# Words that agencies use for the same thing, and that no abbreviation would find.
_ALSO = {
    "count": ("menhaden", "catch", "number", "total", "abundance", "n"),
    "station": ("site",),
    "oxygen": ("do",),
    "year": ("yr",),
    "surface": ("sfc", "s"),
    "bottom": ("btm", "b"),
    "tow": ("haul", "set"),
    "species": ("spp", "taxon"),
}
_UNITS = {"m", "c", "degc", "ppt", "psu", "mm", "cm", "id", "no", "name", "code", "mg", "l"}
_YAML_WORDS = {"yes", "no", "on", "off", "true", "false", "null"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")


def columns_block(
    place: str, given: Mapping[str, str], lacking: Sequence[str], spare: Sequence[str]
) -> str:
    """A message with the ``columns:`` to paste under ``place``. ``spare`` headings are unused."""
    guesses = guess_headings(lacking, spare)
    known = {name: text for name, text in given.items() if name not in lacking} | guesses
    indent = "  " * place.count(".") + "  "
    lines = [f"  {name}: {_as_yaml(text)}" for name, text in known.items()]
    total = guess_headings(["count"], spare).get("count")
    for name in (name for name in lacking if name not in known):
        aged = total and name.startswith("age")
        hint = f"{total}   # if it counts only this age" if aged else "HEADING   # none is like it"
        lines.append(f"  # {name}: {hint}")
    rest = [quoted(text) for text in spare if text not in guesses.values()]
    return (
        f"has no column {listing([quoted(given.get(name, name)) for name in lacking], 'or')}. "
        + (f"Its unused headings are {listing(rest, most=20)}. " if rest else "")
        + f"Check this block, and paste it under {place} in surveys.yml:"
        + "".join(f"\n{indent}{line}" for line in ["columns:", *lines])
    )


def cannot_apply(recipe: Recipe, absent: Sequence[str]) -> str:
    """The filters and terms that need a column which the file seems not to have."""
    filters = [
        f"{key}.{name}"
        for key, rule in recipe.filters.model_dump().items()
        if isinstance(rule, dict)
        for name in rule
        if name in absent
    ] + ["months"] * bool(recipe.filters.months and "month" in absent)
    used = {n for f in recipe.fitted for n in (*formulas.factors(f), *formulas.continuous(f))}
    said = [f"These filters cannot apply: {listing(filters)}."] if filters else []
    if terms := [name for name in absent if name in used]:
        said.append(f"The formula cannot use {listing(terms, 'or')}.")
    remedy = "Take them out of the recipe, or add their columns to the file."
    return "\n    " + " ".join([*said, remedy]) if said else ""


def guess_headings(names: Sequence[str], spare: Sequence[str]) -> dict[str, str]:
    """The heading for each name, where just one is its abbreviation or its misspelling."""
    found: dict[str, str] = {}
    for name in names:
        free = [text for text in spare if text not in found.values()]
        alike = [text for text in free if _stands_for(text, name)]
        if match := alike[0] if len(alike) == 1 else nearest(name, free, cutoff=0.88):
            found[name] = match
    return found


def _stands_for(heading: str, name: str) -> bool:
    """Whether each word of one answers to a word of the other: BotTemp, bottom_temperature."""
    ours = name.casefold().split("_")
    theirs = [word for word in map(str.casefold, _WORD.findall(heading)) if word not in _UNITS]
    pairs = [
        (word, short)
        for word in ours
        for short in theirs
        if short in (word, *_ALSO.get(word, ())) or (len(short) > 1 and word.startswith(short))
    ]
    return {word for word, _ in pairs} == set(ours) and {s for _, s in pairs} == set(theirs)


def _as_yaml(text: str) -> str:
    plain = re.fullmatch(r"[A-Za-z]\w*", text) and text.lower() not in _YAML_WORDS
    return text if plain else json.dumps(text, ensure_ascii=False)
