"""What an entry under ``datasets`` or ``real_data.datasets`` must satisfy, beyond its schema."""

from collections.abc import Iterator

from bisslb.study.plan.dataset import Download, entry_files
from bisslb.study.plan.slices import Config

_NEEDS = {
    "labels": ("label_name_column", "label_where"),
    "column_labels": ("column_label_column", "column_label_name_column"),
}


def has_labels(entry: Config) -> bool:
    return bool(entry.get("labels") or entry.get("label_column") or entry.get("read_options", {}).get("label_column"))


def entry_problems(section: str, name: str, entry: Config) -> Iterator[str]:
    place = f"{section}.{name}"
    for role, keys in _NEEDS.items():
        yield from (
            f"{place}.{key}: needs a file under {role}" for key in keys if entry.get(key) and not entry.get(role)
        )
    if not has_labels(entry):
        if "groups" in entry.get("measures", ()):
            yield f"{place}.measures: groups needs labels or label_column"
        if entry.get("labelled_only"):
            yield f"{place}.labelled_only: needs labels or label_column"
    addresses: dict[str, str] = {}
    for file in (file for files in entry_files(name, entry).values() for file in files):
        if isinstance(file, Download):
            own_name = file.name.removeprefix(f"{name}/")
            if (
                not own_name.strip(".")
                or set(own_name) & set("{}")
                or addresses.setdefault(own_name, file.url) != file.url
            ):
                yield f"{place}: {file.url} does not end in a file name of its own; give it a name beside its url"
