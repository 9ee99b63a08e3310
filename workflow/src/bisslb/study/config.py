"""Lay a user's config over the defaults and check it. Runs inside the Snakefile, so it imports no NumPy."""

import json
import math
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from bisslb.errors import InputError
from bisslb.io.options import READ_OPTIONS, ReadOption
from bisslb.registry import METHODS, method_key

Config = dict[str, Any]

_SECTIONS = ("simulations", "hapmap", "ppi")
_SET_BY_THE_WORKFLOW = {"random_state": "seed", "n_jobs": "--set-threads", "verbose": "bisslb fit"}
_JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}
_WORDS = {"null": None, "true": True, "false": False}


def load_config(given: Mapping[str, Any], defaults: Mapping[str, Any], schema: Mapping[str, Any]) -> Config:
    """``given`` over ``defaults``, with methods named by registry key. One ``InputError`` lists all that is wrong."""
    problems: list[str] = []
    schema = _with_read_options(schema)
    config = _merged(_tidied(defaults, schema, "", problems), _tidied(given, schema, "", problems))
    for error in Draft202012Validator(schema).iter_errors(config):
        problems += _explained(error)
    refuse(problems or _contradictions(config))
    return config


def refuse(problems: Iterable[str]) -> None:
    """Raise one ``InputError`` for all of ``problems``, if there are any."""
    lines = [f"  {problem}" for problem in sorted(set(problems))]
    if lines:
        raise InputError("\n".join(["The config cannot be used (see config/README.md):", *lines]))


def check_with_the_methods(config: Config) -> None:
    """Have the estimators judge their own settings, in another process, as they need NumPy."""
    source = str(Path(__file__).resolve().parents[2])
    program = f"import sys; sys.path.insert(0, {source!r}); from bisslb.study.settings_check import main; main()"
    answer = subprocess.run([sys.executable, "-c", program], input=json.dumps(config), capture_output=True, text=True)
    if answer.returncode == 0:
        refuse(json.loads(answer.stdout))
    elif "ModuleNotFoundError" not in answer.stderr:  # under --sdm conda, only the jobs have the libraries
        raise InputError(f"The methods' settings could not be checked:\n{answer.stderr}")


def given_params(config: Config) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each place in the config that holds arguments for a method: its key, the method and the arguments."""
    for method, settings in config["method_settings"].items():
        yield f"method_settings.{method}.params", method, settings.get("params", {})
    sections = {name: config[name] for name in _SECTIONS} | {f"datasets.{k}": v for k, v in config["datasets"].items()}
    for place, section in sections.items():
        for method, params in section.get("params", {}).items():
            yield f"{place}.params.{method}", method, params


def _with_read_options(schema: Mapping[str, Any]) -> Config:
    """``schema`` with the readers' own list of options filled in."""
    options = {option.name: _option_schema(option) for option in READ_OPTIONS}
    options["taxa"] = {"type": ["string", "array", "null"]}  # a list too, as under ppi
    dataset = {"properties": {"read_options": {"properties": options}}}
    return _merged(dict(schema), {"properties": {"datasets": {"additionalProperties": dataset}}})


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


def _merged(defaults: Any, given: Any) -> Any:
    if not (isinstance(defaults, dict) and isinstance(given, dict)):
        return given
    return defaults | {key: _merged(defaults.get(key), value) for key, value in given.items()}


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
            tidied[key] = _merged(tidied.get(key), _tidied(item, inner, f"{place}.{key}".lstrip("."), problems))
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
    design = config["simulations"]["design"]
    for axis in ("row", "column"):
        (smallest, largest), length = design[f"{axis}_sizes"], design[f"n_{axis}s"]
        if not smallest <= largest <= length:
            yield f"simulations.design.{axis}_sizes: expected smallest <= largest <= n_{axis}s ({length})"
    if "simulations" in config["parts"] and not any(
        (config["simulations"]["one"]["noise"], config["simulations"]["two"]["mu"])
    ):
        yield "simulations: one.noise and two.mu are both empty; to skip the simulations, take them out of parts"
    for method, settings in config["method_settings"].items():
        if settings.get("implementation") == "original" and METHODS[method].extension:
            yield f"method_settings.{method}.implementation: {METHODS[method].label} has no original program"
    gbc = config["method_settings"].get("gbc", {})
    if gbc.get("implementation") == "original" and not gbc.get("source_dir"):
        yield "method_settings.gbc.source_dir: the original needs your clone of its repository; see docs/originals.md"
    if config["parts"] == ["datasets"] and not config["datasets"]:
        yield "datasets: is empty, and parts asks for nothing else"
    for name, dataset in config["datasets"].items():
        for key in ("label_name_column", "column_label_column", "column_label_name_column"):
            file = key.split("label")[0] + "labels"
            if dataset.get(key) and not dataset.get(file):
                yield f"datasets.{name}.{key}: needs a file under {file}"
    for place, _, params in given_params(config):
        for name in params.keys() & _SET_BY_THE_WORKFLOW:
            yield f"{place}.{name}: the workflow sets this; use {_SET_BY_THE_WORKFLOW[name]}"
        section = place.split(".")[0]
        if "max_biclusters" in params and section in ("hapmap", "ppi"):
            yield f"{place}.max_biclusters: set this under {section}.max_biclusters"
