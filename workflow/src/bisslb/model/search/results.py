"""Turn the outcome of a search into the estimator's fitted attributes."""

import itertools
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from bisslb.model.search import constants
from bisslb.model.search.algorithm import Outcome
from bisslb.model.search.background import STEP
from bisslb.model.search.blocks.model import AMPLITUDES, Block, signs
from bisslb.model.search.blocks.refinement import block_separation, combined, refinement, signed_probabilities
from bisslb.model.search.blocks.rounds import BlockSearch
from bisslb.model.search.blocks.state import State
from bisslb.model.search.codebook import by_column, signs_of
from bisslb.model.search.fitted import Fitted
from bisslb.model.search.groups.tree import Group, Tree


class Finding(NamedTuple):
    """One bicluster. Pairs are (rows, columns); ``refinement`` is as ``refinement`` returns it."""

    loadings: list[np.ndarray]
    probabilities: list[np.ndarray]
    amplitude: float
    evidence: float
    separation: float
    support: float
    parent: int
    is_close_call: bool = False
    is_union: bool = False
    refinement: np.ndarray = np.zeros((0, 3))


def fitted_attributes(outcome: Outcome, max_biclusters: int | None) -> dict[str, Any]:
    """Those that describe the biclusters and the background."""
    blocks, tree = outcome.blocks, outcome.tree
    shape, n_groups = [len(offsets) for offsets in outcome.offsets], len(tree.groups) if tree else 0
    count = min(outcome.n_found, max_biclusters or sys.maxsize)
    loadings = [np.empty((count, size)) for size in shape]
    probabilities = [np.empty((count, size), dtype=np.float32) for size in shape]
    findings = []
    for k, finding in enumerate(itertools.islice(_findings(blocks, tree), count)):
        for axis in (0, 1):
            loadings[axis][k], probabilities[axis][k] = finding.loadings[axis], finding.probabilities[axis]
        findings.append(finding._replace(loadings=[], probabilities=[]))  # they may be large
    refined_cells, refined_probabilities = combined([finding.refinement for finding in findings])
    offsets = [offsets.copy() for offsets in outcome.offsets]
    if tree:
        offsets[tree.axis] += tree.offsets @ tree.memberships
    gains = np.array(blocks.trace) - blocks.baseline if blocks else np.array([tree.evidence if tree else 0.0])
    return {
        "A_": loadings[0].T,
        "B_": loadings[1].T,
        "row_probabilities_": probabilities[0],
        "column_probabilities_": probabilities[1],
        "graded_": np.arange(count) < n_groups,
        "union_": np.array([finding.is_union for finding in findings], dtype=bool),
        "parent_": np.array([finding.parent for finding in findings], dtype=np.int64),
        "evidence_": np.array([finding.evidence for finding in findings], dtype=float),
        "amplitudes_": np.array([finding.amplitude for finding in findings], dtype=float),
        "separation_": np.array([finding.separation for finding in findings], dtype=float),
        "support_": np.array([finding.support for finding in findings], dtype=float),
        "close_calls_": np.array([finding.is_close_call for finding in findings], dtype=bool),
        "refined_cells_": refined_cells,
        "refined_probabilities_": refined_probabilities,
        "objective_trace_": outcome.base_rates_objective + (np.append(0, gains[gains > 0]) if tree else gains),
        "overlap_": "sum" if blocks and blocks.state.model.additive else "max",
        "mu_": offsets[0],
        "nu_": offsets[1],
        "trials_": outcome.traits.trials,
        "batch_effects_": outcome.batch_effects,
        "group_axis_": ("rows", "columns")[tree.axis] if tree else None,
        "leaf_probabilities_": tree.memberships if tree else np.zeros((0, 0)),
        "leaf_effects_": tree.effects if tree else np.zeros((0, 0)),
        "leaf_splits_": tree.splits if tree else np.zeros((0, 0), dtype=bool),
        "levels_": tree.levels if tree else np.zeros(3, dtype=int),
        "n_main_groups_": int(tree.levels[1]) if tree else 0,
    } | ({("row_support_", "column_support_")[tree.axis]: tree.support} if tree else {})


def _findings(blocks: BlockSearch | None, tree: Tree | None) -> Iterator[Finding]:
    """The groups, each after its parent; then the blocks, by evidence."""
    axis, members = 0, []
    if tree:
        axis, homes = tree.axis, tree.memberships.argmax(axis=0)
        members = [group.leaves[homes] for group in tree.groups]
        yield from (_of_group(group, own, tree) for group, own in zip(tree.groups, members, strict=True))
    if not blocks:
        return
    for evidence, block in sorted(zip(blocks.evidence, blocks.state.blocks, strict=True), key=lambda item: -item[0]):
        around = [place for place, own in enumerate(members) if own[block.members(axis) >> 1].all()]
        yield _of_block(blocks.state, block, evidence, min(around, key=lambda place: members[place].sum(), default=-1))


def _of_group(group: Group, members: np.ndarray, tree: Tree) -> Finding:
    chances = group.effect_probabilities
    marks = chances >= constants.MEMBER_PROBABILITY
    marks[np.argsort(-chances, kind="stable")[:2]] = True  # faint effects can add up to a group with no sure marker
    loadings = [members.astype(float), np.where(marks, group.effects, 0)]
    probabilities = [tree.memberships[group.leaves].sum(axis=0), chances]
    if tree.axis:
        loadings, probabilities = loadings[::-1], probabilities[::-1]
    amplitude = float(np.sqrt(np.mean(group.effects[marks] ** 2)))
    measures = group.evidence, group.separation, group.support
    return Finding(loadings, probabilities, amplitude, *measures, group.parent, group.is_close_call, group.is_union)


def _of_block(state: State, block: Block, evidence: float, parent: int) -> Finding:
    rest, amplitude = state.model_without([block]), AMPLITUDES[block.grade] * STEP
    beliefs = [signed_probabilities(rest, block, axis) for axis in (0, 1)]
    loadings = [np.zeros(size) for size in rest.shape]
    for vector, codes in zip(loadings, block[:2], strict=True):
        vector[codes >> 1] = signs(codes) * np.sqrt(amplitude)
    separation, refined = block_separation(rest, block), refinement(rest, block, *beliefs)
    probabilities = list(map(np.abs, beliefs))
    # The chance that the evidence stays positive, as a log likelihood ratio has about twice its mean as its variance.
    holds = ndtr(evidence / np.sqrt(2 * max(state.assessment(block)[0], evidence)))
    support = holds * probabilities[0][block.rows >> 1].mean()
    return Finding(loadings, probabilities, amplitude, evidence, separation, support, parent, refinement=refined)


def for_table_columns(model: Fitted) -> dict[str, np.ndarray]:
    """The attributes of the columns of fractions that users read, for the table's own columns.

    A category is a member if any of its levels is, with the effect of the level that the group favours most.
    """
    effects = by_column(model, np.where(model.B_.T == 0, -np.inf, model.B_.T * signs_of(model)))
    probabilities = by_column(model, model.column_probabilities_)
    return {"B_": np.where(np.isinf(effects), 0, effects).T, "column_probabilities_": probabilities}


def for_all_rows(attributes: dict[str, Any], stand_in: np.ndarray) -> dict[str, Any]:
    """The attributes of a fit to the distinct rows, with each row given those of the row that stood in for it."""
    result = attributes | {name: attributes[name][stand_in] for name in ("A_", "mu_")}
    by_row = {"rows": ["leaf_probabilities_", "row_support_"], "columns": ["leaf_effects_"], None: []}[
        attributes["group_axis_"]
    ]
    result |= {name: attributes[name][..., stand_in] for name in ["row_probabilities_", *by_row]}
    shape = len(attributes["mu_"]), len(attributes["nu_"])
    places = np.arange(1, len(attributes["refined_cells_"]) + 1)
    refined = sparse.csr_array((places, np.divmod(attributes["refined_cells_"], shape[1])), shape=shape)[
        stand_in
    ].tocoo()
    result["refined_cells_"] = refined.row.astype(np.int64) * shape[1] + refined.col
    result["refined_probabilities_"] = attributes["refined_probabilities_"][refined.data - 1]
    return result
