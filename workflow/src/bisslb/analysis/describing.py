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
    """Say which groups ``model`` found in ``X``, the matrix that it was fitted to, and what marks each.

    ``labels`` and ``column_labels`` are one label a line (a series goes by its index), ``{label: names}``, a file, or
    the name of a column of an AnnData's ``obs`` and ``var``. ``annotations`` is a GMT or ``{set: names of columns}``.
    ``column_info`` is a file or a data frame of facts about the columns, and ``group_names`` a file or
    ``{"A": name}``. ``label_encoding`` is the code page of files that are not in Unicode.

    ``n_groups``, a ``level`` (broad, main or fine) or a list of ``groups`` replaces the search's main groups, and
    ``split`` and ``merge`` then change those. ``compare`` names pairs of groups to find markers between. ``shares`` has
    the numbers of groups for the figure of shares, whose ``shares_order`` is "labels" or "groups".
    ``reference`` has known signatures, as a file or a data frame of signatures × channels.

    ``shuffles`` and ``stability`` are numbers of refits, to shuffled copies and to subsamples, drawn from ``seed`` and
    run in ``n_jobs`` processes.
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
