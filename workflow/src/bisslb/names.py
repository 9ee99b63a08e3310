"""When two spellings are one name, and the words that stand for 1 and 0."""

import re
import unicodedata
from collections.abc import Sequence

WORDS = {
    **dict.fromkeys(["true", "t", "yes", "y", "present", "wahr", "vrai", "verdadero", "vero", "ja", "oui"], 1.0),
    **dict.fromkeys(["false", "f", "no", "n", "absent", "falsch", "faux", "falso", "nein", "non"], 0.0),
}
_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_WHOLE_DECIMAL = re.compile(r"(?<![\w.])(\d+)\.0+(?![\w.])")


def name_key(name: str) -> str:
    """The same for names that look the same: spaces of any kind, and accents however they are stored."""
    if name.isascii():
        return name
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", name))).strip()


def label_key(label: str) -> str:
    """As ``name_key``, and the same for 1 and 1.0: pandas writes the second in a column that has a gap."""
    return _WHOLE_DECIMAL.sub(r"\1", name_key(label))


def numbered_repeats(names: Sequence[str]) -> list[str]:
    """The names with each repeat numbered: TP53, TP53#2."""
    result, taken = list(names), set(names)
    if len(taken) == len(result):
        return result
    copies: dict[str, int] = {}
    for at, name in enumerate(names):
        copies[name] = copies.get(name, 0) + 1
        if copies[name] > 1:
            while f"{name}#{copies[name]}" in taken:
                copies[name] += 1
            result[at] = f"{name}#{copies[name]}"
    return result


def without_number(name: str) -> str:
    """The name that ``numbered_repeats`` started from."""
    return re.sub(r"#\d+$", "", name) if "#" in name else name
