"""Record how a file was coded, and hold the reading of a new file to a fitted one's coding."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bisslb.coding import Coding, depends_on_file, packed, packed_kinds, threshold_of
from bisslb.io._asked_kinds import AskedKinds
from bisslb.io._contents import Axis, Contents
from bisslb.io._settings import MAKE_ONES, Settings, option
from bisslb.io._source import Source

# The options that change what a 0 or a 1 means.
_STORED = ("threshold", "absolute", "filled", "blank", "missing")


def coding_of(source: Source, contents: Contents, settings: Settings) -> dict[str, Any]:
    """``contents`` are turned and filtered. What the file says of its rows plays no part in reading new ones."""
    columns = contents.columns
    coding = {name: getattr(settings, name) for name in _STORED if name in settings.given}
    if settings.threshold is not None:
        coding["absolute"] = bool(settings.absolute)
    elif contents.became_presence(source):
        coding["presence"] = True
    if contents.na_is_zero is not None:
        coding["na_is_zero"] = contents.na_is_zero
    if columns.categories:
        coding["one_hot"] = columns.categories
    if columns.kinds:
        coding["kinds"] = packed_kinds(columns.names or (), columns.kinds)
    if levels := columns.own_levels:
        coding["categories"] = levels
    if columns.n_unnamed:
        coding["n_unnamed_columns"] = columns.n_unnamed
    if columns.alleles is not None:
        coding["genotypes"] = packed(columns.names or (), columns.alleles)
    if settings.fitted:
        coding["follows_a_fit"] = True
    return coding


def following(source: Source, settings: Settings, options: Mapping[str, Any], fitted: Coding) -> Settings:
    """The settings with the fit's options in place of those that the user's ``options`` leave open."""
    stored = {name: fitted[name] for name in _STORED if name in fitted}
    for name, old in (stored | {"threshold": threshold_of(fitted)}).items():
        given = options.get(name) if isinstance(old, bool) else getattr(settings, name)
        if None not in (old, given) and given != old:
            source.doubt(f"read with {option(name, given)}, although the fitted file had {option(name, old)}")
    for name, rival in ("threshold", "filled"), ("filled", "threshold"):
        if name in stored and rival in settings.given:
            source.doubt(f"read with {option(rival)}, although the fitted file had {option(name, stored.pop(name))}")
    stored["one_hot"] = tuple(fitted.get("one_hot", ())) or False
    if settings.kinds and fitted and "kinds" not in fitted:
        source.doubt(f"read with {option('kinds')}, although the fitted file was read as 0 and 1")
        stored = {name: value for name, value in stored.items() if name not in MAKE_ONES}
    if "kinds" in fitted and (rivals := [name for name in MAKE_ONES if name in settings.given]):
        source.doubt(f"read with {option(rivals[0])}, although the fitted file had {option('kinds')}")
    elif "kinds" in fitted:
        stored["kinds"] = AskedKinds()  # "auto" takes each column's fitted kind
    inherited = {name: value for name, value in stored.items() if value is not False and options.get(name) is None}
    return replace(settings, fitted=fitted, inherited=tuple(inherited), **inherited)


def check_like_the_fitted(source: Source, contents: Contents, columns: Axis, fitted: Coding) -> None:
    """``columns`` will be those of the result."""
    expected = fitted.get("n_unnamed_columns")
    if expected and columns.n_unnamed not in (None, expected):
        raise source.error(
            f"has {columns.n_unnamed:,} columns and the fitted file had {expected:,}; "
            "neither names them, so they cannot be matched"
        )
    if depends_on_file(fitted) and contents.columns.alleles is None:
        source.doubt("the fitted file held genotypes and this one is not read as such, so its 0 may be another call")
