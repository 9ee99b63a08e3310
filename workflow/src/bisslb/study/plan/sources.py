"""The address and checksum of every file that a study may fetch."""

from collections.abc import Mapping

from bisslb.study.plan.config import refuse
from bisslb.study.plan.entries import downloads, entry_files
from bisslb.study.plan.slices import Config


def all_sources(config: Config, listed: Mapping[str, Config]) -> dict[str, Config]:
    """``listed``, the rows of resources/sources.tsv, and the data sets' files, under the config's ``sources``."""
    known = dict(listed)
    for name, entry in (*config["real_data"]["datasets"].items(), *config["datasets"].items()):
        known |= {file.name: file._asdict() for file in downloads(entry_files(name, entry))}
    refuse(
        f"sources: {name!r} is neither a file of resources/sources.tsv nor <data set>/<file>"
        for name in config["sources"].keys() - known.keys()
    )
    return {name: source | config["sources"].get(name, {}) for name, source in known.items()}
