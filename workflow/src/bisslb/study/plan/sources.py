"""The address and checksum of every file that a study may fetch."""

from collections.abc import Mapping

from bisslb.study.plan.config import refuse
from bisslb.study.plan.entries import downloads, entry_files
from bisslb.study.plan.slices import COMPARISONS, Config


def all_sources(config: Config, listed: Mapping[str, Config]) -> dict[str, Config]:
    """``listed``, the rows of resources/sources.tsv, and the data sets' files, under the config's ``sources``."""
    known = dict(listed)
    for entries in (*(config[part]["datasets"] for part in COMPARISONS), config["datasets"]):
        for name, entry in entries.items():
            for file in downloads(entry_files(name, entry)):
                if known.get(file.name, {"url": file.url})["url"] != file.url:
                    refuse([f"{file.name} has two addresses, in two data sets named {name!r}; rename one of them"])
                known[file.name] = file._asdict()
    refuse(
        f"sources: {name!r} is neither a file of resources/sources.tsv nor <data set>/<file>"
        for name in config["sources"].keys() - known.keys()
    )
    return {name: source | config["sources"].get(name, {}) for name, source in known.items()}
