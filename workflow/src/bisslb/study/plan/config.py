"""Lay a user's config over the defaults and check it."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from bisslb.errors import InputError
from bisslb.io.options import READ_OPTIONS, ReadOption
from bisslb.registry import METHODS, method_key
from bisslb.study.plan.child import call_in_child
from bisslb.study.plan.contradictions import in_the_parts
from bisslb.study.plan.entries import has_values
from bisslb.study.plan.reading_entries import all_changes, changes_schema, reading_configs
from bisslb.study.plan.slices import COMPARISONS, PAPER_PARTS, Config, merged

_SET_BY_THE_WORKFLOW = {"random_state": "seed", "n_jobs": "--set-threads", "verbose": "bisslb fit"}
_JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}
_WORDS = {"null": None, "true": True, "false": False}


def load_config(
    given: Mapping[str, Any],
    defaults: Mapping[str, Any],
    schema: Mapping[str, Any],
    collection: Mapping[str, Any] | None = None,
    readings: Mapping[str, Any] | None = None,
) -> Config:
    """``given`` over ``defaults``, with methods named by registry key. One ``InputError`` lists all that is wrong.

    The entries of ``collection`` that a comparison's ``collection`` names are laid beneath its ``datasets``, and those
    of ``readings`` beneath ``readings.entries``. Each reading's ``changes`` then hold those of all that it includes.
    """
    problems: list[str] = []
    schema = _completed(schema)
    config = merged(_tidied(defaults, schema, "", problems), _tidied(given, schema, "", problems))
    for part in COMPARISONS if collection is not None else ():
        chosen = {part: {"datasets": _chosen(collection or {}, part, config[part], problems)}}
        config = config | {part: merged(_tidied(chosen, schema, "", problems), config)[part]}
    shipped = _tidied({"readings": {"entries": readings or {}}}, schema, "", problems)
    own = config["readings"]
    config = config | {"readings": merged(shipped, config)["readings"]}
    for error in Draft202012Validator(schema).iter_errors(config):
        problems += _explained(error)
    refuse(problems)
    chosen_readings = _chosen_readings(config["readings"], list(readings or {}), own["entries"])
    config = config | {"readings": own | {"entries": chosen_readings}}
    refuse(in_each_reading(_contradictions, config))
    return config


def in_each_reading(check: Callable[[Config], Iterable[str]], config: Config) -> list[str]:
    """The problems that ``check`` finds in the study's own config or, if it has none, in those of its readings."""
    readings = reading_configs(config)
    return list(check(config)) or [
        f"readings.entries.{name}.changes.{problem}" for name, read in readings.items() for problem in check(read)
    ]


def refuse(problems: Iterable[str]) -> None:
    """Raise one ``InputError`` for all of ``problems``, if there are any."""
    lines = [f"  {problem}" for problem in sorted(set(problems))]
    if lines:
        raise InputError("\n".join(["The config cannot be used (see config/README.md):", *lines]))


def check_with_the_methods(config: Config, sound: Config | None = None) -> None:
    """Have the estimators judge their own settings, in another process, as they need NumPy.

    That takes seconds, so it is skipped if they would be asked nothing that is not also in the config ``sound``.
    """
    if sound and _questions(config) <= _questions(sound):
        return
    answer = call_in_child("bisslb.study.run.settings_check:problems", config=config)
    if answer.returncode == 0:
        refuse(json.loads(answer.stdout))
    elif "ModuleNotFoundError" not in answer.stderr:  # under --sdm conda, only the jobs have the libraries
        raise InputError(f"The methods' settings could not be checked:\n{answer.stderr}")


def given_params(config: Config) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each place in the config that holds arguments for a method: its key, the method and the arguments."""
    readings = {
        f"readings.entries.{name}.changes.": entry["changes"] for name, entry in config["readings"]["entries"].items()
    }
    for place, layer in ({"": config} | readings).items():
        for method, settings in layer.get("method_settings", {}).items():
            yield f"{place}method_settings.{method}.params", method, settings.get("params", {})
    for place, section in sections(config).items():
        for method, params in section.get("params", {}).items():
            yield f"{place}.params.{method}", method, params


def given_caps(config: Config) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """As ``given_params``, for the values of max_biclusters that a part lists."""
    for place, section in sections(config).items():
        for key in section.keys() & {"max_biclusters", "sweep", "sweep_only"}:
            for method, caps in section[key].items():
                for cap in caps if isinstance(caps, list) else [caps]:
                    yield f"{place}.{key}.{method}", method, {"max_biclusters": cap}


def sections(config: Config) -> dict[str, Config]:
    """The parts and data sets of the config, by their keys."""
    found = {part: config[part] for part in (*PAPER_PARTS, *COMPARISONS)}
    for name, entry in config["readings"]["entries"].items():
        changed = [part for part in PAPER_PARTS if part in entry["changes"]]
        found |= {f"readings.entries.{name}.changes.{part}": entry["changes"][part] for part in changed}
    for part in COMPARISONS:
        found |= {f"{part}.datasets.{name}": entry for name, entry in config[part]["datasets"].items()}
    return found | {f"datasets.{name}": entry for name, entry in config["datasets"].items()}


def _questions(config: Config) -> set[str]:
    asked: list[Any] = []
    for _, method, params in (*given_params(config), *given_caps(config)):
        cap = params.get("max_biclusters")
        asked.append((method, params | ({"max_biclusters": 1} if type(cap) is int and cap > 0 else {})))  # any will do
    asked += [section["read_options"] for section in sections(config).values() if section.get("read_options")]
    asked += [(name, entry.get("methods")) for name, entry in config["datasets"].items() if has_values(entry)]
    return {json.dumps(question, sort_keys=True) for question in asked}


def _chosen(collection: Mapping[str, Any], part: str, section: Any, problems: list[str]) -> Config:
    names = section.get("collection") if isinstance(section, dict) else None
    names = [str(name) for name in names] if isinstance(names, list) else []  # the schema will say what is wrong
    for name in set(names) - set(collection):
        problems.append(f"{part}.collection: unknown data set {name!r}{_hint(name, collection)}")
    return {name: collection[name] for name in names if name in collection}


def _chosen_readings(section: Config, shipped: list[str], own: Iterable[str]) -> Config:
    names = shipped if section["collection"] is None else section["collection"]
    problems = [f"readings.collection: unknown reading {n!r}{_hint(n, shipped)}" for n in names if n not in shipped]
    refuse(problems)
    chosen = {}
    for name in dict.fromkeys([*names, *own]):
        try:
            chosen[name] = section["entries"][name] | {"changes": all_changes(name, section["entries"])}
        except LookupError as error:
            problems.append(f"readings.entries.{name}.includes: {error}")
    refuse(problems)
    return chosen


def _completed(schema: Mapping[str, Any]) -> Config:
    """``schema`` with the readers' own list of options filled in, and the keys that a reading may change."""
    options = {option.name: _option_schema(option) for option in READ_OPTIONS}
    options["taxa"] = {"type": ["string", "array", "null"]}  # a list too, of numbers
    options["kinds"] = {"type": ["string", "array", "object", "null"]}
    datasets = {"datasets": {"additionalProperties": {"properties": {"read_options": {"properties": options}}}}}
    entries = {"entries": {"additionalProperties": {"properties": {"changes": changes_schema(schema)}}}}
    nested = {part: {"properties": datasets} for part in COMPARISONS} | {"readings": {"properties": entries}}
    return merged(dict(schema), {"properties": datasets | nested})


def _option_schema(option: ReadOption) -> Config:
    if option.choices:
        return {"enum": list(option.choices)}
    if option.type is list:
        expected = "a text or a list of texts; quote words such as no and on"
        return {
            "type": ["string", "array", "null"],
            "items": {"type": "string", "expected": expected},
            "expected": expected,
        }
    return {"type": [_JSON_TYPES[option.type], "null"]}


def _tidied(value: Any, schema: Mapping[str, Any], place: str, problems: list[str]) -> Any:
    """``value`` as it was meant: YAML reads 1e-3 and all that is nested in --config as text, and a bare key as null."""
    types = schema.get("type", [])
    if schema.get("format") == "method":
        return _method(value, place, problems)
    if value is None and types == "object":
        return {}
    if isinstance(value, Mapping):
        tidied: Config = {}
        for given, item in value.items():
            key = _tidied(str(given), schema.get("propertyNames", {"type": "string"}), place, problems)
            inner = schema.get("properties", {}).get(key) or schema.get("additionalProperties") or {}
            tidied[key] = merged(tidied.get(key), _tidied(item, inner, f"{place}.{key}".lstrip("."), problems))
        return tidied
    if isinstance(value, list | tuple):
        return [_tidied(item, schema.get("items", {}), place, problems) for item in value]
    if types == "array" and value is not None:
        return _tidied([value], schema, place, problems)
    if "string" in types:
        if value == "null" and "null" in types:
            return None
        return value if value is None or isinstance(value, bool) else str(value)
    if isinstance(value, str):
        value = _scalar(value)
    if isinstance(value, float) and types and not math.isfinite(value):
        problems.append(f"{place}: {value} is not a finite number")
    if "integer" in types and isinstance(value, float) and value.is_integer():
        return int(value)
    return float(value) + 0.0 if "number" in types and type(value) in (int, float) else value


def _scalar(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return _WORDS.get(text.lower(), text)


def _method(name: Any, place: str, problems: list[str]) -> str:
    try:
        return method_key(str(name))
    except InputError:
        problems.append(f"{place}: unknown method {name!r}{_hint(str(name), METHODS)}")
        return str(name)


def _hint(name: str, known: Iterable[str]) -> str:
    close = get_close_matches(name.lower(), list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else f"; choose from {', '.join(known)}"


def _explained(error: ValidationError) -> list[str]:
    place = ".".join(part for part in error.absolute_path if isinstance(part, str)) or "top level"
    rule: Any = error.schema
    found: Any = error.instance
    if error.validator == "additionalProperties":
        known = rule["properties"]
        return [f"{place}: unknown key {key!r}{_hint(key, known)}" for key in found if key not in known]
    if "expected" in rule and error.validator != "required":
        return [f"{place}: expected {rule['expected']}, got {found!r}"]
    return [f"{place}: {error.message}"]


def _contradictions(config: Config) -> Iterator[str]:
    yield from in_the_parts(config)
    for method, settings in config["method_settings"].items():
        if settings.get("implementation") == "original" and not METHODS[method].in_paper:
            yield f"method_settings.{method}.implementation: {METHODS[method].label} has no original program"
    gbc = config["method_settings"].get("gbc", {})
    if gbc.get("implementation") == "original" and not gbc.get("source_dir"):
        yield "method_settings.gbc.source_dir: the original needs your clone of its repository; see docs/originals.md"
    for place, method, params in given_params(config):
        for name in params.keys() & _SET_BY_THE_WORKFLOW:
            yield f"{place}.{name}: the workflow sets this; use {_SET_BY_THE_WORKFLOW[name]}"
        section = place.split(".")[0]
        if "max_biclusters" in params and place == f"{section}.params.{method}" and "max_biclusters" in config[section]:
            yield f"{place}.max_biclusters: set this under {section}.max_biclusters"
