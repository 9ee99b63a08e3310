"""The options of a read: what they are, how they are checked, and how messages spell them."""

import math
import numbers
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, get_args

from bisslb.errors import InputError
from bisslb.io._asked_kinds import AskedKinds, parse_kinds
from bisslb.io._formats import FORMATS

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_OFF_BY_DEFAULT = ("filled", "absolute", "raw")
MAKE_ONES = ("threshold", "absolute", "filled", "one_hot")  # the options that ``kinds`` takes the place of
CONDITION = re.compile(r"\s*(.+?)\s*(!=|==|>=|<=|=|>|<)\s*(.*?)\s*", re.DOTALL)


def _described(help: str, choices: tuple[str, ...] | None = None) -> Any:
    return field(default=None, metadata={"help": help, "choices": choices})


class Aside(NamedTuple):
    """Columns that are read as labels are, for another purpose. ``flag`` is the option that named them."""

    titles: tuple[str, ...]
    flag: str


@dataclass(frozen=True)
class Settings:
    """What a read is told. The described fields are the user's options. Each defaults to None, "work it out"."""

    format: str | None = _described("The file's format. Default: detected from the content.", FORMATS)
    kinds: AskedKinds | None = _described(  # noqa: RUF009
        "Keep the values: auto, binary, count, dosage, continuous or categorical; or by column, as in "
        "age=continuous,sex=categorical, with the rest auto."
    )
    threshold: float | None = _described("Binarise counts or expression: a value above this is 1, any other 0.")
    transpose: bool | None = _described("Swap rows and columns after reading.")
    header: bool | None = _described("Whether the first row names the columns. Default: detected.")
    row_names: bool | None = _described("Whether the first column names the rows. Default: detected.")
    skip_rows: int | None = _described("Lines to skip at the top of a table. Titles and comments need none.")
    separator: str | None = _described("What separates cells: one character, 'tab' or 'space'. Default: detected.")
    decimal: str | None = _described("The decimal mark. Default: detected.", (".", ","))
    missing: str | None = _described("One more spelling of a missing cell, such as -9.")
    blank: str | None = _described("What a blank cell of a table means. Default: missing.", ("missing", "zero"))
    encoding: str | None = _described("The text encoding, such as cp1250. Default: detected.")
    sheet: str | None = _described("The worksheet of an xlsx file, by name or by number from 1.")
    array: str | None = _described("The array to take from an .npz or .mat file, or the genome of a 10x .h5.")
    graph: str | None = _described("What an edge list describes. Default: detected.", ("bipartite", "undirected"))
    identifiers: str | None = _described("MITAB: how to name interactors. Default: uniprot.", ("uniprot", "primary"))
    isoforms: bool | None = _described("MITAB: keep isoforms apart (the default) or merge them into their protein.")
    self_interactions: bool | None = _described("MITAB: keep self-interactions (the default) or drop them.")
    taxa: str | None = _described("MITAB: keep records whose partners both have one of these taxa, as 9606,10090.")
    name_column: tuple[str, ...] | None = _described("The column of row names, by title or number; several are joined.")
    keep_columns: tuple[str, ...] | None = _described(
        "Read only these columns: titles, numbers, ranges (3-9) or patterns (GSM*)."
    )
    drop_columns: tuple[str, ...] | None = _described("Leave these columns out, chosen in the same way.")
    label_column: str | None = _described("The column of known labels: in --labels if given, else in this file.")
    rows_from: str | None = _described("Long table: the column that names each record's row.")
    columns_from: str | None = _described("Long table: the column that names each record's column.")
    values_from: str | None = _described("Long table: the column of values, or 'none' to make each record a 1.")
    where: tuple[str, ...] | None = _described(
        "Keep the records that meet a condition, as type=a,b or 'p<0.05'; repeatable."
    )
    filled: bool | None = _described("Any filled cell is a 1, and an empty one a 0.")
    one_hot: tuple[str, ...] | None = _described(
        "Columns of categories, or '*' for all: each category becomes a 0/1 column."
    )
    absolute: bool | None = _described("Ignore the sign of a value, so that losses count like gains.")
    layer: str | None = _described("h5ad: the layer to read in place of X.")
    raw: bool | None = _described("h5ad: read raw.X in place of X.")
    min_row_ones: str | None = _described("Keep rows with at least so many ones: a count, or a share such as 2%.")
    max_row_ones: str | None = _described("Keep rows with at most so many ones.")
    min_column_ones: str | None = _described("Keep columns with at least so many ones.")
    max_column_ones: str | None = _described("Keep columns with at most so many ones.")
    set_aside: Aside | None = None
    fitted: Mapping[str, Any] = field(default_factory=dict)  # the coding to follow
    inherited: tuple[str, ...] = ()  # the options that came from it

    @property
    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if value is not None and name not in ("fitted", "inherited")]

    @property
    def takes_numbers(self) -> bool:
        """Whether numbers other than 0 and 1 may be data."""
        return self.threshold is not None or self.kinds is not None

    @property
    def may_mean_genotypes(self) -> bool:
        """Whether cells that only look like calls may be read as such."""
        return self.threshold is None and (not self.kinds or self.kinds.named <= {"auto", "dosage", "binary"})

    @property
    def labelling(self) -> dict[str, str]:
        """The columns that hold labels and no data, each with the option that asks for it."""
        asked = {} if self.label_column is None else {self.label_column: "label_column"}
        return asked | (dict.fromkeys(*self.set_aside) if self.set_aside else {})

    @property
    def asks_for_details(self) -> bool:
        return bool(self.name_column or self.labelling or self.where)

    def without(self, *names: str) -> "Settings":
        unset: dict[str, Any] = dict.fromkeys(names)
        return replace(self, **unset)


class ReadOption(NamedTuple):
    """A field of ``Settings``. A bool is ``--name/--no-name``. A list takes one text or several, and may repeat."""

    name: str
    type: type
    choices: tuple[str, ...] | None
    help: str


_LISTS = (tuple[str, ...], AskedKinds)
READ_OPTIONS = tuple(
    ReadOption(entry.name, list if (kind := get_args(entry.type)[0]) in _LISTS else kind, **entry.metadata)
    for entry in fields(Settings)
    if entry.metadata
)


def option(name: str, value: object = None) -> str:
    """An option as both a flag and a keyword, for messages."""
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({name}={value})"
    return f"--{flag} ({name}=)" if value is None else f"--{flag} {shlex.quote(str(value))} ({name}={value!r})"


KINDS_HINT = f"to keep the values as they are, set {option('kinds', 'auto')}"


def either(name: str) -> str:
    return f"{option(name, True)} or {option(name, False)}"


def check_settings(options: Mapping[str, Any]) -> Settings:
    known = {entry.name: entry for entry in READ_OPTIONS}
    for name in options:
        if name not in known:
            raise InputError(f"unknown reading option {name!r}; the options are {', '.join(known)}")
    checked = {name: _checked(known[name], value) for name, value in options.items() if value is not None}
    settings = Settings(**{name: value for name, value in checked.items() if value or name not in _OFF_BY_DEFAULT})
    if settings.kinds and (rivals := [name for name in MAKE_ONES if name in settings.given]):
        raise InputError(f"{option('kinds')} keeps the values and {option(rivals[0])} makes them 0 and 1; give one")
    return settings


def amount(text: str) -> tuple[float, bool]:
    """The number in '5', '2%' or '0.02', and whether it is a share. Raises ValueError for anything else."""
    number = float(text.removesuffix("%"))
    if text.endswith("%") and 0 <= number <= 100:
        return number / 100, True
    if text.endswith("%") or not (0 <= number < 1 or (number >= 1 and number.is_integer())):
        raise ValueError(text)
    return number, 0 < number < 1


def _checked(entry: ReadOption, value: Any) -> Any:
    def refuse(expected: str) -> InputError:
        return InputError(f"{option(entry.name)} must be {expected}, got {value!r}")

    if entry.name == "kinds":
        try:
            return None if isinstance(value, list | tuple) and not value else parse_kinds(value)
        except ValueError as expected:
            raise refuse(str(expected)) from None
    if entry.type is bool:
        if value not in (True, False):
            raise refuse("true or false")
        return bool(value)
    if entry.type is float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise refuse("a finite number")
        return float(value)
    if entry.type is int:
        if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 0:
            raise refuse("a whole number from 0")
        return int(value)
    if entry.type is list:
        items = tuple(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else (str(value),)
        if isinstance(value, bool):
            raise refuse("a text or a list of texts")
        for found in map(CONDITION.fullmatch, items if entry.name == "where" else ()):
            if not found or (
                found[2][0] in "<>" and not re.fullmatch(r"[+-]?(\d+\.?|\.\d)\d*([eE][+-]?\d+)?", found[3])
            ):
                raise refuse("a condition such as type=a,b or type!=c or score>=0.7")
        return items or None
    text = ",".join(map(str, value)) if entry.name == "taxa" and isinstance(value, list | tuple | set) else str(value)
    if entry.choices and text not in entry.choices:
        raise refuse("one of " + ", ".join(map(repr, entry.choices)))
    if entry.name == "separator":
        text = _SEPARATOR_NAMES.get(text.lower(), text)
        if len(text) != 1 or text in '"\r\n':
            raise refuse("one character, 'tab' or 'space'")
    if entry.name == "taxa" and not all(part.lstrip("-").isdecimal() for part in text.replace(",", " ").split()):
        raise refuse("NCBI taxonomy numbers such as 9606,10090")
    if entry.name.endswith("_ones"):
        try:
            amount(text)
        except ValueError:
            raise refuse("a count such as 5, or a share such as 2% or 0.02") from None
    if entry.name == "encoding":
        try:
            "a".encode(text)
        except (LookupError, ValueError):
            raise refuse("the name of a text encoding, such as utf-8 or cp1250") from None
    return text
