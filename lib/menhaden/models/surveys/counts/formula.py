"""Read a model formula, and refuse anything in it but columns, arithmetic and known functions.

Formulaic evaluates a term such as ``log(depth)`` as Python, and formulas come from parameter
files. Every term is therefore checked against a short list before any of it is evaluated.
"""

import ast
import re
from dataclasses import dataclass
from functools import lru_cache

from formulaic import Formula
from formulaic.errors import FormulaicError

from menhaden.errors import ModelError

FUNCTIONS = ("I", "log", "log10", "log1p", "exp", "sqrt", "center", "scale", "poly", "bs")
_NUMPY = ("np.log", "np.log10", "np.log1p", "np.exp", "np.sqrt")
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div)
# The limit on a power, and on the degree of a polynomial or spline.
_LARGEST_OPTION = 12
_NAME = r"`[^`]+`|[^\W\d]\w*"
_FACTOR = re.compile(rf"C\(\s*({_NAME})\s*\)")
_OFFSET = re.compile(rf"offset\(\s*(?:np\.)?log\(\s*({_NAME})\s*\)\s*\)")


@dataclass(frozen=True)
class Term:
    """One term: its ``pieces`` are multiplied together, and read ``columns``."""

    pieces: tuple[str, ...]
    columns: tuple[str, ...]
    factors: tuple[str, ...]
    numbers: tuple[str, ...]

    def __str__(self) -> str:
        return ":".join(self.pieces)


@dataclass(frozen=True)
class ModelFormula:
    """A checked formula. ``terms`` leaves out the intercept, the year and the offset."""

    response: str | None
    year: str | None
    terms: tuple[Term, ...]
    effort: str | None

    @property
    def columns(self) -> list[str]:
        """The covariates that the terms read."""
        return list(dict.fromkeys(name for term in self.terms for name in term.columns))

    def __str__(self) -> str:
        year = [f"C({quoted(self.year)})"] if self.year else []
        offset = [f"offset(log({quoted(self.effort)}))"] if self.effort else []
        right = " + ".join([*year, *map(str, self.terms), *offset]) or "1"
        return f"{quoted(self.response)} ~ {right}" if self.response else right


def quoted(column: str) -> str:
    """A column's name as a formula must write it."""
    return column if column.isidentifier() else f"`{column}`"


def formula_terms(formula: str) -> list[str]:
    """What a survey model depends on, in plain names: year, month, depth × salinity."""
    model = read_formula(formula)
    names = ["year"] * bool(model.year) + [
        " × ".join(t.columns) if t.factors else str(t).replace(":", " × ") for t in model.terms
    ]
    return [name.replace("_", " ") for name in names]


def read_formula(text: str, year: str = "year") -> ModelFormula:
    """Check ``response ~ terms``, or the terms alone, without evaluating anything."""
    if not isinstance(text, str) or not text.strip():
        raise ModelError(f"A formula must be text such as 'count ~ year + depth', not {text!r}.")
    try:
        return _read(text, year)
    except ModelError as error:
        raise ModelError(f"In the formula '{text}': {error}") from None
    except (FormulaicError, SyntaxError, ValueError, RecursionError) as error:
        cause = (str(error).splitlines() or ["it is malformed"])[0]
        raise ModelError(f"The formula '{text}' cannot be read: {cause}") from None


@lru_cache(maxsize=256)
def _read(text: str, year: str) -> ModelFormula:
    left, _, right = (side.strip() for side in text.rpartition("~"))
    if left and not re.fullmatch(r"`[^`]+`|[\w.]+", left):
        raise ModelError("the left of ~ must be the name of the catch column.")
    if re.search(r"['\"\\]", right):
        raise ModelError("quotes are not allowed. Put an awkward column name in `backticks`.")
    right = _from_r(right)
    operators = _outside_calls(right)
    if "**" in operators:
        raise ModelError("write a square as I(depth**2), and an interaction as month * depth.")
    if "|" in operators:
        raise ModelError("give the zero part as zero_formula, not after |.")
    parsed = Formula(right)
    if "1" not in map(str, parsed):
        raise ModelError("the intercept cannot be removed.")
    has_year, effort, terms = False, None, []
    for term in (_pieces(term) for term in parsed if str(term) != "1"):
        if len(term) == 1 and (offset := _OFFSET.fullmatch(term[0])):
            if effort:
                raise ModelError("there can be only one offset.")
            effort = offset[1].strip("`")
        elif term in ((quoted(year),), (f"C({quoted(year)})",)):
            has_year = True
        else:
            terms.append(_term(term, year))
    return ModelFormula(left.strip("`") or None, year if has_year else None, tuple(terms), effort)


def _from_r(text: str) -> str:
    """R's ``factor(x)`` and ``x^2`` as they are written here. Names in backticks are left alone."""
    return re.sub(
        r"(`[^`]*`)|(?<![\w.])(?:as\.)?factor(?=\()|(\^)",
        lambda found: found[1] or ("**" if found[2] else "C"),
        text,
    )


def _outside_calls(text: str) -> str:
    """A formula with each call and quoted name as one letter, so that its own operators show."""
    text, changed = re.sub(r"`[^`]*`|\{[^}]*\}", "x", text), 1
    while changed:
        text, changed = re.subn(
            r"([\w.]*)\(([^()]*)\)", lambda found: "x" if found[1] else f" {found[2]} ", text
        )
    return text


def _pieces(term: object) -> tuple[str, ...]:
    return tuple(
        quoted(factor.expr) if factor.eval_method.value == "lookup" else factor.expr
        for factor in getattr(term, "factors", ())
    )


def _term(pieces: tuple[str, ...], year: str) -> Term:
    bare, factors, numbers, written = [], [], [], []
    for piece in pieces:
        if re.fullmatch(_NAME, piece):
            bare.append(piece.strip("`"))
        elif factor := _FACTOR.fullmatch(piece):
            factors.append(factor[1].strip("`"))
        else:
            names, is_call = _columns_in(piece)
            numbers += names
            piece = piece if is_call else f"I({piece})"
        written.append(piece)
    columns = tuple(dict.fromkeys(bare + factors + numbers))
    if year in columns:
        raise ModelError(f"{year} must be a term on its own, as its effects are the index.")
    return Term(tuple(written), columns, tuple(factors), tuple(numbers))


def _columns_in(expression: str) -> tuple[list[str], bool]:
    """The columns that arithmetic reads, and whether it is one call; an error for anything else."""
    names = re.findall(r"`([^`]*)`", expression)
    aliases = {f"_quoted_{number}": name for number, name in enumerate(names)}
    source = expression
    for alias, name in aliases.items():
        source = source.replace(f"`{name}`", f" {alias} ")
    tree = ast.parse(source.strip(), mode="eval").body
    found = None if "#" in source else _walk(tree)
    if not found:
        raise ModelError(
            f"{expression} is not allowed. A term may use columns, numbers, arithmetic, "
            f"C(column), offset(log(column)) and {', '.join(FUNCTIONS)}."
        )
    return [aliases.get(name, name) for name in found], isinstance(tree, ast.Call)


def _walk(node: ast.expr) -> list[str] | None:
    children: list[ast.expr]
    match node:
        case ast.Name(id=name):
            return [name]
        case ast.Constant(value=int() | float()):
            return []
        case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
            children = [operand]
        case ast.BinOp(op=ast.Pow(), left=left, right=right) if _is_small(right):
            return _walk(left) or None
        case ast.BinOp(op=operator, left=left, right=right) if isinstance(operator, _OPERATORS):
            children = [left, right]
        case ast.Compare(ops=[ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE() | ast.Eq()]):
            children = [node.left, *node.comparators]
        case ast.Call(args=[first, *rest]) if ast.unparse(node.func) in FUNCTIONS + _NUMPY:
            options = rest + [keyword.value for keyword in node.keywords]
            named = all(keyword.arg in ("df", "degree") for keyword in node.keywords)
            return _walk(first) if named and all(map(_is_small, options)) else None
        case _:
            return None
    found = [_walk(child) for child in children]
    return None if None in found else [name for names in found for name in names or ()]


def _is_small(node: ast.expr) -> bool:
    match node:
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _is_small(operand)
        case ast.Constant(value=int(value) | float(value)):
            return value <= _LARGEST_OPTION
    return False
