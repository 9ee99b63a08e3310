"""Ask the estimators and the readers about a config's settings. ``config.check_with_the_methods`` runs this."""

import json
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from bisslb.errors import InputError
from bisslb.fitting import build_estimator
from bisslb.io._settings import check_settings
from bisslb.study.config import Config, given_params


def main() -> None:
    """Read a config as JSON, and print the list of its problems as JSON."""
    config = json.load(sys.stdin)
    json.dump([*_method_problems(config), *_reading_problems(config)], sys.stdout)


def _method_problems(config: Config) -> Iterator[str]:
    places = list(given_params(config))
    for key in ("hapmap.max_biclusters", "ppi.max_biclusters", "ppi.sweep"):
        section, name = key.split(".")
        for method, caps in config[section][name].items():
            caps = caps if isinstance(caps, list) else [caps]
            places += [(f"{key}.{method}", method, {"max_biclusters": cap}) for cap in caps]
    for place, method, params in places:
        for name, value in params.items():
            if problem := _problem(method, {name: value}):
                yield f"{place}: {problem}"


def _reading_problems(config: Config) -> Iterator[str]:
    for dataset, entry in config["datasets"].items():
        for name, value in entry.get("read_options", {}).items():
            try:
                check_settings({name: value})
            except InputError as error:
                yield f"datasets.{dataset}.read_options.{name}: {error}"


def _problem(method: str, params: Mapping[str, Any]) -> str | None:
    try:
        build_estimator(method, params)._validate_params()
    except ValueError as error:
        return str(error)
    return None
