"""What the page says after its first screen: the tree's levels, comparisons, pairs of columns and duplicates."""

from typing import Any

from bisslb.analysis.groups.partition import LEVELS, find_group
from bisslb.analysis.report.appearance import display_order
from bisslb.analysis.report.first_screen import shown_marker
from bisslb.analysis.tables.enrichment import PARTS, SIGNIFICANT
from bisslb.analysis.tables.groups import Tables

_MOST_COMPARED = 12  # markers of each direction


def other_groupings(tables: Tables) -> dict[str, Any] | None:
    """The search's levels, and a split and a merge that this result allows."""
    if (main := tables.main) is None or (tree := main.tree) is None:
        return None
    counts = dict(zip(LEVELS, tree.hierarchy.levels.tolist(), strict=True))
    levels = [
        {
            "names": [level for level in LEVELS if counts[level] == count],
            "groups": [(tree.name(group), int(tree.members(group).sum())) for group in tree.cut(count)],
            "is_shown": set(tree.cut(count)) == set(main.groups),
        }
        for count in dict.fromkeys(counts.values())
    ]
    groups = [main.groups[label] for label in display_order(tables)]
    siblings = (pair for pair in tree.children.values() if set(pair) <= set(groups))
    divisible = next((group for group in main.groups if group in tree.children), None)
    return {
        "levels": levels,
        "split": divisible and [tree.name(group) for group in (divisible, *tree.children[divisible])],
        "pair": list(map(tree.name, next(siblings, groups[:2]))),
        "n_finest": len(tree.root),
    }


def comparisons(tables: Tables) -> list[dict[str, Any]]:
    """For each pair of groups that was asked for, the number of its markers in each direction and the best of them."""
    if (table := tables.comparisons) is None or (tree := tables.required_main().tree) is None:
        return []
    side = tables.structure.sides[tables.structure.marking]
    line_of, sections = {name: line for line, name in enumerate(side.names)}, []
    for keys in tables.compared:
        first, second = (tree.name(find_group(key, tree, {}, "compare")) for key in keys)
        found = table[(table["short_name"] == first) & (table["against"] == second)]
        parts = {}
        for part in PARTS.values():
            own = found[found["direction"] == part]
            best = own.head(_MOST_COMPARED).itertuples()
            parts[part] = len(own), [shown_marker(tables, line_of[marker.name], marker) for marker in best]
        sections.append({"first": first, "second": second, "parts": parts})
    return sections


def significant_pairs(tables: Tables) -> list[dict[str, Any]]:
    """Of a sparse matrix."""
    if not tables.is_sparse or tables.pairs is None:
        return []
    return tables.pairs[tables.pairs["q_value"] <= SIGNIFICANT].to_dict("records")


def duplicate_sets(tables: Tables) -> list[list[str]]:
    """The names of the rows in each."""
    table = tables.duplicates
    return [] if table is None else table.groupby("duplicate_set")["name"].agg(list).tolist()


def n_between_groups(tables: Tables) -> int:
    """The rows that have more of another main group than of their own."""
    return 0 if tables.groups is None else int(tables.groups["larger_share"].notna().sum())
