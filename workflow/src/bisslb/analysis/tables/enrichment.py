"""Test the members of biclusters for known labels and gene sets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.stats import hypergeom

from bisslb.structure import Sets, memberships

PARTS = {1: "raised", -1: "lowered"}
SIGNIFICANT = 0.05


def label_enrichment(directions: np.ndarray, labels: Sets, names: Sequence[str]) -> pd.DataFrame:
    """Every label that a bicluster holds, the commonest first: its make-up.

    A line without a label may be anything, so only labelled lines are counted and tested.
    """
    known = memberships(labels, names)
    is_labelled = known.any(axis=0)
    table = _tests(directions[:, is_labelled], known[:, is_labelled])
    raised, lowered = ((directions[:, ~is_labelled] == sign).sum(axis=1)[table["bicluster"] - 1] for sign in PARTS)
    table["n_unlabelled"] = np.where(table["part"] == PARTS[1], raised, lowered)
    table.insert(2, "label", np.array(list(labels), dtype=object)[table.pop("set")])
    return table.sort_values(
        ["bicluster", "part", "n_shared", "p_value"], ascending=[True, False, False, True], ignore_index=True
    )


def annotation_enrichment(directions: np.ndarray, sets: Sets, names: Sequence[str]) -> pd.DataFrame:
    """The gene sets with an uncorrected p of at most 0.05, the most enriched first, and the names behind each."""
    known = memberships(sets, names)
    table = _tests(directions, known).query(f"p_value <= {SIGNIFICANT}")
    table = table.sort_values(["bicluster", "part", "p_value"], ascending=[True, False, True], ignore_index=True)
    places, signs = [np.flatnonzero(row) for row in known], np.where(table["part"] == PARTS[1], 1, -1)
    table["shared"] = [
        ", ".join(names[line] for line in places[at][directions[number - 1, places[at]] == sign])
        for number, at, sign in zip(table["bicluster"], table["set"], signs, strict=True)
    ]
    table.insert(2, "annotation", np.array(list(sets), dtype=object)[table.pop("set")])
    return table


def _tests(directions: np.ndarray, known: np.ndarray) -> pd.DataFrame:
    """One-sided hypergeometric tests of raised and of lowered members, with all the given lines as the background.

    Pairs that share nothing have p = 1. They are left out, but count in the correction.
    """
    n_lines, set_sizes, sets = known.shape[1], known.sum(axis=1), sparse.csr_array(known.T, dtype=np.int32)
    pieces, n_tests = [], 0
    for sign, part in PARTS.items():
        members = sparse.csr_array(directions == sign, dtype=np.int32)
        sizes, shared = np.diff(members.indptr), (members @ sets).sorted_indices().tocoo()
        n_tests += int(np.count_nonzero(sizes) * np.count_nonzero(set_sizes))
        columns = {"bicluster": shared.row + 1, "part": part, "set": shared.col, "n_shared": shared.data}
        pieces.append(pd.DataFrame(columns | {"n_members": sizes[shared.row], "n_known": set_sizes[shared.col]}))
    table = pd.concat(pieces, ignore_index=True)
    table["share"] = table["n_shared"] / table["n_members"]
    table["fold"] = table["share"] * n_lines / table["n_known"]
    cases, case_of = np.unique(table[["n_shared", "n_known", "n_members"]].to_numpy(), axis=0, return_inverse=True)
    table["p_value"] = hypergeom.sf(cases[:, 0] - 1, n_lines, cases[:, 1], cases[:, 2])[case_of.ravel()]
    table["q_value"] = _benjamini_hochberg(table["p_value"].to_numpy(), n_tests)
    return table


def _benjamini_hochberg(p_values: np.ndarray, n_tests: int) -> np.ndarray:
    """As SciPy's ``false_discovery_control``, without an entry for each of the many further tests whose p is 1."""
    order, q_values = np.argsort(-p_values), np.empty(p_values.size)
    q_values[order] = np.minimum.accumulate(p_values[order] * n_tests / np.arange(p_values.size, 0, -1))
    return np.minimum(q_values, 1)
