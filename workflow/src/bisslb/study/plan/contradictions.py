"""What is wrong with the parts of a config, beyond what its schema can say."""

import re
from collections.abc import Iterator

from bisslb.study.plan import real_data
from bisslb.study.plan.entries import FILE_ROLES, downloads, entry_files, has_labels, has_values
from bisslb.study.plan.own_files import SHOWN
from bisslb.study.plan.reading_entries import OURS
from bisslb.study.plan.slices import COMPARISONS, Config, StudyPlan

_NEED_A_FILE = {
    "labels": ("label_name_column", "label_where", "label_columns"),
    "reference": ("reference_names",),
    "column_labels": ("column_label_column", "column_label_name_column"),
}
_OF_THE_SEARCH = ("batch_column", "n_groups", *SHOWN)
_OF_RESULT_FOLDERS = {*FILE_ROLES, *_OF_THE_SEARCH, "shuffles", "stability"} - {"path", "labels", "reference"}
_OF_COMPARISONS = ("label_columns", "label_before", "expected_counts", "reference_names")
_FIND_SIGNATURES = ("signatures", "poisson_nmf")


def in_the_parts(config: Config) -> Iterator[str]:
    yield from _in_simulations(config)
    yield from _in_comparisons(config)
    yield from _in_real_data(config)
    yield from _in_counts(config)
    yield from _in_signatures(config)
    yield from _in_own_files(config)
    if OURS in config["readings"]["entries"]:
        yield f"readings.entries.{OURS}: this is the name of the study's own reading; choose another"


def _in_simulations(config: Config) -> Iterator[str]:
    section = config["simulations"]
    yield from _in_design("simulations.design", section["design"])
    if "simulations" in config["parts"] and not (section["one"]["noise"] or section["two"]["mu"]):
        yield "simulations: one.noise and two.mu are both empty; to skip the simulations, take them out of parts"


def _in_design(place: str, design: Config) -> Iterator[str]:
    for axis in ("row", "column"):
        (smallest, largest), length = design[f"{axis}_sizes"], design[f"n_{axis}s"]
        if not smallest <= largest <= length:
            yield f"{place}.{axis}_sizes: expected smallest <= largest <= n_{axis}s ({length})"


def _in_comparisons(config: Config) -> Iterator[str]:
    for part in COMPARISONS:
        for name, entry in config[part]["datasets"].items():
            yield from _in_entry(f"{part}.datasets", name, entry)
            for key in entry.keys() & _OF_RESULT_FOLDERS:
                yield f"{part}.datasets.{name}.{key}: only an entry under datasets takes it"
            if "measures" in entry and part != "real_data":
                yield f"{part}.datasets.{name}.measures: the measures of {part} cannot be chosen"


def _in_counts(config: Config) -> Iterator[str]:
    section = config["counts"]
    yield from _in_design("counts.simulation.design", section["simulation"]["design"])
    if config["parts"] == ["counts"] and not (section["simulation"]["folds"] or section["datasets"]):
        yield "counts: has no fold and no data set, and parts asks for nothing else"


def _in_signatures(config: Config) -> Iterator[str]:
    catalogues = real_data.datasets(StudyPlan(config), "signatures")
    for name, data in catalogues.items():
        if "reference" not in data.files or len(data.files["reference"]) > 1:
            yield f"signatures.datasets.{name}.reference: needs one file of the known signatures"
        place = f"signatures.datasets.{name}" if "methods" in data.entry else "signatures"
        for method in set(data.methods) - {*_FIND_SIGNATURES}:
            yield f"{place}.methods: {method} finds no signatures; choose from {', '.join(_FIND_SIGNATURES)}"
    if config["parts"] == ["signatures"] and not catalogues:
        yield "signatures: has no data set, and parts asks for nothing else"


def _in_real_data(config: Config) -> Iterator[str]:
    section, compared = config["real_data"], real_data.datasets(StudyPlan(config))
    for name in section["datasets"]:
        own = config["datasets"].get(name, {})
        if own.get("measures") or any(isinstance(own.get(role), dict) for role in FILE_ROLES):
            yield f"datasets.{name}: real_data has a data set of this name; choose another"
    for name in compared:
        if re.search(r"_split\d+$", name):
            yield f"real_data: the name {name!r} would be taken for a split of another data set; choose another"
    if config["parts"] == ["real_data"] and not (compared or section["collection"]):
        yield "real_data: has no data set, and parts asks for nothing else"


def _in_own_files(config: Config) -> Iterator[str]:
    if config["parts"] == ["datasets"] and not config["datasets"]:
        yield "datasets: is empty, and parts asks for nothing else"
    for name, entry in config["datasets"].items():
        yield from _in_entry("datasets", name, entry)
        others = [method for method in entry.get("methods", ()) if method != "bisslb_search"]
        for key in _OF_THE_SEARCH:
            if entry.get(key) and others:
                yield f"datasets.{name}.{key}: only bisslb_search takes it; give {others[0]} an entry of its own"
        if entry.get("reference") and entry.get("methods") != ["signatures"]:
            yield f"datasets.{name}.reference: needs methods: [signatures]"
        for key in entry.keys() & _OF_COMPARISONS:
            yield f"datasets.{name}.{key}: only a data set of {', '.join(COMPARISONS)} takes it"
        if entry.get("level") and entry.get("n_groups"):
            yield f"datasets.{name}.level: give either level or n_groups, not both"
        joined = [role for role in FILE_ROLES if isinstance(entry.get(role), list)]
        for key in joined + [key for key in ("label_where", "labelled_only") if entry.get(key)]:
            yield (
                f"datasets.{name}.{key}: a result folder is made from one whole file; "
                "to join files or choose rows, move the entry to real_data.datasets"
            )


def _in_entry(section: str, name: str, entry: Config) -> Iterator[str]:
    place = f"{section}.{name}"
    for role, keys in _NEED_A_FILE.items():
        for key in keys:
            if entry.get(key) and not entry.get(role):
                yield f"{place}.{key}: needs a file under {role}"
    if len(ways := [key for key in ("label_column", "label_columns", "label_before") if entry.get(key)]) > 1:
        yield f"{place}: give either {' or '.join(ways)}"
    if entry.get("label_before") and entry.get("labels"):
        yield f"{place}: give either labels or label_before"
    if not has_labels(entry):
        for measure in entry.get("measures", ()):
            if measure in real_data.NEED_LABELS:
                yield f"{place}.measures: {measure} needs labels or label_column"
        if entry.get("labelled_only"):
            yield f"{place}.labelled_only: needs labels or label_column"
    if has_values(entry) and "prediction" in (entry.get("measures") or ()):
        yield f"{place}.measures: prediction ranks hidden ones, so it does not go with kinds"
    addresses: dict[str, str] = {}
    for file in downloads(entry_files(name, entry)):
        own_name = file.name.removeprefix(f"{name}/")
        is_taken = addresses.setdefault(own_name, file.url) != file.url
        if is_taken or not own_name.strip(".") or set(own_name) & set("{}"):
            yield f"{place}: {file.url} does not end in a file name of its own; give it a name beside its url"
