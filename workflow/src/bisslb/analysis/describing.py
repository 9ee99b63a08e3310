"""``describe``: from a model and its matrix to the findings. Every table, figure and page is made from those."""

import os
from typing import Any, cast

import pandas as pd

from bisslb.analysis.findings import Findings
from bisslb.analysis.folder.record import versions
from bisslb.analysis.groups.naming import GivenNames, named_groups, read_group_names
from bisslb.analysis.groups.partition import GroupNames, GroupSets, Partition
from bisslb.analysis.known.details import add_details
from bisslb.analysis.known.files import read_annotations
from bisslb.analysis.known.fitted_matrix import fitted_cells, fitted_places, unscaled
from bisslb.analysis.known.in_memory import among, column_info_as_details, labels_as_sets, own_details
from bisslb.analysis.known.sheets import AnyPath
from bisslb.analysis.refits.refitting import check_refits
from bisslb.analysis.refits.shuffles import fit_shuffles
from bisslb.analysis.refits.stability import measure_stability
from bisslb.analysis.report.share_panels import ShareChoice, share_panels
from bisslb.analysis.tables.signatures import Signatures
from bisslb.analysis.tables.variables import Variables
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.io import read_signatures
from bisslb.io.parts import is_genotype_format, option
from bisslb.matrix import BinaryMatrix
from bisslb.metrics import nearest_references
from bisslb.registry import METHODS
from bisslb.spectra import channel_name
from bisslb.structure import Sets, Structure
from bisslb.validation import Cells, keys_of, names_of
from bisslb.values import ValueTable


def describe(
    model: BiclusterEstimator,
    X: Any,
    *,
    labels: Any = None,
    column_labels: Any = None,
    annotations: AnyPath | Sets | None = None,
    label_encoding: str | None = None,
    column_info: AnyPath | pd.DataFrame | None = None,
    group_names: GivenNames = None,
    n_groups: int | None = None,
    level: str | None = None,
    groups: GroupNames = None,
    split: GroupNames = None,
    merge: GroupSets = None,
    compare: GroupSets = None,
    shares: ShareChoice = None,
    shares_order: str | None = None,
    reference: AnyPath | pd.DataFrame | None = None,
    shuffles: int = 0,
    stability: int = 0,
    seed: int = 0,
    n_jobs: int = 1,
) -> Findings:
    """Say which groups a model found in its matrix, and what marks each. Nothing is written.

    Parameters
    ----------
    model : estimator
        Any fitted or reloaded model.
    X : matrix
        The matrix that it was fitted to, in any form that ``fit`` takes.
    labels, column_labels : optional
        Known labels: one for each row or column (a series goes by its index), ``{label: names}``, a file, or the name
        of a column of an AnnData's ``obs`` or ``var``. By default, those of a ``BinaryMatrix``.
    annotations : path or dict, optional
        Sets of columns to test for enrichment: a GMT or GMX file, or ``{set: names of columns}``.
    label_encoding : str, optional
        The code page of files that are not in Unicode, such as "cp1251".
    column_info : path or data frame, optional
        Facts to show beside the markers, with the columns' names in its index or in one of its columns. An AnnData's
        ``var`` is used unasked. The report shows symbols, taxa or positions if the titles reveal them, and
        ``markers`` has every column.
    group_names : path or dict, optional
        Your names for groups, by their short names or numbers, as in ``{"B": "B cells"}``.
    n_groups : int, optional
        Start from the cut of the tree that has this many groups, in place of the search's main groups.
    level : {"broad", "main", "fine"}, optional
        Start from this level of the tree.
    groups : list, optional
        Start from these groups, as in ``["A1", "A2", "B+C"]``.
    split : group or list of groups, optional
        Replace each by its two parts. A group is given by its short name, its number or your name for it.
    merge : list, optional
        Make one group of each set, as in ``[["C", "D"]]``. Merges follow splits. A merged group that is no branch of
        the tree gets a number after the last bicluster, and has no evidence or support.
    compare : list, optional
        Pairs of groups to find markers between, as in ``[["A1", "A2"]]``.
    shares : optional
        What the report's figure of shares shows: "main", "none", or numbers of groups with a panel for each. The key
        names the last panel; above it, a colour also stands for the groups that split off later. By default the figure
        is drawn only for genotypes, since bars of ancestry mislead elsewhere.
    shares_order : {"labels", "groups"}, optional
        The order of the rows in that figure. By default they go by their labels, if there are at most 60 of those.
    reference : path or data frame, optional
        Known signatures × channels, to name the nearest of each signature that was found.
    shuffles : int
        The number of refits to shuffled copies of the matrix.
    stability : int
        The number of refits to subsamples.
    seed : int
        The seed of those refits.
    n_jobs : int
        The number of processes for the refits. It does not change their results.

    Returns
    -------
    Findings

    Notes
    -----
    A shuffled copy keeps each row's and each column's number of ones, within batches if there are any, and its missing
    cells stay in place. In a network it keeps each node's degree. In a table of values, each column's cells change
    places within batches, and counts are then brought to the depth of their new row. Of the methods that take values,
    only the search can be shuffled.

    A subsample has a random 80% of the rows; of the columns if the groups are of columns; and of the nodes in a
    network or any symmetric matrix. A bicluster is found again if a refit has one with a similarity of at least 0.7.
    That is the geometric mean of the Jaccard indices of the sampled rows and columns, or for a group the index of its
    own rows alone.
    """
    structure, partition = model.structure(), Partition(n_groups, level, split, merge, groups)
    partition.check(model)
    check_refits("stability", stability)
    check_refits("shuffles", shuffles)
    X, data = unscaled(model, X)
    places = [fitted_places(model, X, axis, "count as missing") for axis in (0, 1)]
    data = fitted_cells(model, data, *places)
    keys = [model.fitted_lines(axis) for axis in (0, 1)]
    for axis, (side, given_names) in enumerate(zip(structure.sides, names_of(X), strict=True)):
        if isinstance(keys[axis], int):  # the lines went by position, so the names of X hold
            keys[axis], side.names = keys_of(X, axis) or keys[axis], given_names or side.names
        elif keys[axis] != list(map(str, range(len(side.names)))):  # numbers are names too, unless they only count
            side.names = cast(list[str], keys[axis])

    columns = structure.sides[1].names
    info = column_info_as_details(column_info, columns, keys[1], label_encoding)
    for axis, (side, given) in enumerate(zip(structure.sides, (labels, column_labels), strict=True)):
        own = getattr(X, f"{side.axis}_labels", None)  # a BinaryMatrix may bring its own
        if given is not None or isinstance(own, dict):
            given = own if given is None else given
            side.labels = labels_as_sets(given, X, structure, axis, places[axis], keys[axis], label_encoding)
        add_details(side, own_details(X, axis, places[axis]) if axis == structure.marking else {}, info if axis else {})
    if isinstance(annotations, str | os.PathLike):
        annotations = read_annotations(annotations, columns, label_encoding)

    annotations = among(annotations or {}, columns, "annotations")
    cells, variables = data, None
    if isinstance(data, ValueTable):
        variables = Variables.of(model, data)
        cells, (structure, annotations) = variables.fractions, variables.spread_out(structure, annotations)
    assert isinstance(cells, Cells)

    if has_signatures(model):
        structure.short_names = dict(enumerate(cast(Any, model).get_feature_names_out()))
    names = read_group_names(group_names, label_encoding)
    main = named_groups(structure, partition, names)
    if main is not None and main.in_tree and structure.grouped == 0:
        main = main.with_shares(model, data, structure.batch_labels)
    findings = Findings(cells, structure, annotations, main=main, model=model, variables=variables)
    findings.user_names, findings.record = names, _record(model, data.cells if isinstance(data, ValueTable) else data)
    findings.signatures = _signatures(model, structure, reference)
    findings.compared = findings.pairs_of_groups(compare)
    is_genotypes = isinstance(X, BinaryMatrix) and is_genotype_format(X.format)
    is_genotypes |= variables is not None and set(variables.kinds) == {"dosage"}
    findings.share_panels = share_panels(findings, shares, shares_order, is_default=is_genotypes)
    if stability:
        findings.stability = measure_stability(model, data, stability, seed=seed, n_jobs=n_jobs)
    if shuffles:
        findings.shuffles = fit_shuffles(model, data, shuffles, seed=seed, n_jobs=n_jobs)
    return findings


def has_signatures(model: BiclusterEstimator) -> bool:
    return hasattr(model, "signature_table")


def _signatures(model: Any, structure: Structure, reference: AnyPath | pd.DataFrame | None) -> Signatures | None:
    if not has_signatures(model):
        check_no_reference(model, reference)
        return None
    found = Signatures(structure, model.components_, model.exposures_, model.cosines_)
    if reference is not None:
        channels = structure.sides[1].names
        known = reference if isinstance(reference, pd.DataFrame) else read_signatures(reference, channels)
        known = known.T if channel_name(str(next(iter(known.index), ""))) else known
        found.nearest = nearest_references(pd.DataFrame(found.spectra, columns=channels), known).to_dict("list")
    return found


def check_no_reference(model: BiclusterEstimator, reference: object) -> None:
    if reference is not None and not has_signatures(model):
        raise InputError(f"{option('reference')} holds known signatures, and needs the method BiSSLB-Signatures")


def _record(model: BiclusterEstimator, cells: Cells) -> dict[str, Any]:
    """As much of ``run.json`` as a model in memory can tell."""
    kind = type(model).__name__
    method = next((method.label for method in METHODS.values() if method.estimator.endswith(f":{kind}")), kind)
    sizes = {"n_rows": cells.shape[0], "n_columns": cells.shape[1]}
    return {
        "method": method,
        "params": model.get_params(deep=False),
        "status": getattr(model, "status_", "ok"),
        "input": sizes | {"n_ones": cells.ones.nnz, "n_missing": cells.missing.nnz},
        "versions": versions(),
    }
