"""What the option ``kinds`` asks for, in one form, whichever way it was written."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple


class AskedKinds(NamedTuple):
    """``in_order`` has one kind for all columns, or one for each. ``chosen`` overrides it, by selector or position."""

    in_order: tuple[str, ...] = ("auto",)
    chosen: tuple[tuple[str | int, str], ...] = ()

    @property
    def selectors(self) -> list[str]:
        return [selector for selector, _ in self.chosen if isinstance(selector, str)]

    @property
    def named(self) -> set[str]:
        """The kinds that it mentions."""
        return {*self.in_order, *(kind for _, kind in self.chosen)}


def parse_kinds(value: Any) -> AskedKinds:
    """Raises ValueError, which says what was expected."""
    from bisslb.kinds import AUTO, KINDS  # here, because it loads NumPy

    known = (*KINDS, AUTO)
    in_order: list[str] = []
    chosen: list[tuple[str | int, Any]] = []
    if isinstance(value, Mapping):
        chosen = [(int(key) if isinstance(key, numbers.Integral) else str(key), kind) for key, kind in value.items()]
    else:
        for text in value if isinstance(value, Iterable) and not isinstance(value, str) else [value]:
            titles: list[str] = []  # in 'height,weight=continuous', those before the last
            for part in map(str.strip, str(text).split(",")):
                title, has_kind, kind = part.rpartition("=")
                if has_kind:
                    chosen.append((",".join([*titles, title.strip()]), kind.strip()))
                    titles = []
                elif part in known and not titles:
                    in_order.append(part)
                else:
                    titles.append(part)
            in_order += titles
    asked = AskedKinds(tuple(in_order) or (AUTO,), tuple(chosen))
    if not all(isinstance(kind, str) and kind in known for kind in (*in_order, *(kind for _, kind in chosen))):
        raise ValueError(f"one of {', '.join(known)}, or such kinds by column, as in age=continuous,sex=categorical")
    return asked
