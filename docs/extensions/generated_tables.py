"""The references of the commands and of the config. Each replaces a comment, such as ``<!-- commands -->``."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import click
import yaml
from sphinx.application import Sphinx

from bisslb.cli import main

Node = Mapping[str, Any]  # a part of the schema


def commands() -> Iterator[str]:
    """Each command's help. The many options for reading a file, which are all that `inspect` has, stand only there."""
    top = click.Context(main, info_name="bisslb", **main.context_settings)
    reading = {option.name for option in main.commands["inspect"].params if isinstance(option, click.Option)}
    yield from _help(top)
    for name, command in main.commands.items():
        shared = reading if name != "inspect" and reading <= {option.name for option in command.params} else set()
        yield f"## {name}"
        yield from _help(click.Context(command, top, name), shared)
        if shared:
            yield "It also takes the options for reading a file, which are listed under [inspect](#inspect)."


def _help(context: click.Context, left_out: Iterable[str | None] = ()) -> Iterator[str]:
    command = context.command
    yield f"```text\n{' '.join([context.command_path, *command.collect_usage_pieces(context)])}\n```"
    yield from map(_prose, command.help.split("\n\n"))
    sections: dict[str, list[list[str]]] = {}
    for option in command.params:
        if isinstance(option, click.Option) and option.name not in left_out:
            flags, meaning = option.get_help_record(context)
            row = [f"`{flags.replace('|', ' | ')}`", _prose(meaning)]
            sections.setdefault(getattr(option, "section", "Options"), []).append(row)
    for heading, rows in sections.items():
        yield _table({heading: 35, "Meaning": 65}, rows)


def config(root: Path) -> Iterator[str]:
    """A table of the plain keys, and then one for each section."""
    schema, defaults = (
        yaml.safe_load((root / name).read_text("utf-8"))
        for name in ("workflow/schemas/config.schema.yaml", "config/config.yaml")
    )
    keys, widths = schema["properties"], {"Key": 25, "Meaning": 55, "Default": 20}
    data_set = keys["datasets"]["additionalProperties"]
    sections = [key for key, node in keys.items() if _inner(node)]
    plain = {key: node for key, node in keys.items() if key not in sections}
    yield "## General"
    yield _table(widths, _keys({"properties": plain}, defaults, data_set))
    for key in sections:
        yield f"## {key}"
        yield _prose(keys[key].get("description", ""))
        yield _table(widths, _keys(keys[key], defaults[key], data_set))


def _inner(node: Node) -> Node:
    """The keys beneath this one. Where the user names the entries, they are those of an entry."""
    entry = node.get("additionalProperties")
    if isinstance(entry, dict):
        return {f"NAME.{key}": inner for key, inner in _inner(entry).items()}
    return node.get("properties", {}) if node.get("type", "object") == "object" else {}


def _keys(section: Node, defaults: Node, data_set: Node, prefix: str = "") -> Iterator[list[str]]:
    for key, node in _inner(section).items():
        meaning = _prose(node.get("description", ""))
        inner = _inner(node)
        if node.get("additionalProperties") is data_set:
            meaning, inner = f"{meaning} An entry has the keys of [datasets](#datasets).", {}
        elif values := node.get("expected") or ", ".join(map(_as_yaml, node.get("enum", ()))):
            meaning += f" *Takes {_prose(values)}.*"
        has_default = key in defaults and not ("properties" in node and inner)
        yield [f"`{prefix}{key}`", meaning, f"`{_as_yaml(defaults[key])}`" if has_default else ""]
        if inner:
            yield from _keys(node, defaults.get(key, {}), data_set, f"{prefix}{key}.")
    if not prefix and "properties" not in section:  # the user names the entries, but some are there by default
        for name, value in defaults.items():
            yield [f"`{name}`", f"The default entry for `{name}`, with the keys above.", f"`{_as_yaml(value)}`"]


def _as_yaml(value: Any) -> str:
    return yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=10_000).strip()[1:-1]


def _prose(text: str) -> str:
    """Plain text as one line of Markdown. What stands in backticks is left as it is, and options are set as code."""

    def marked(found: re.Match[str]) -> str:
        return found["code"] or (f"`{found['flag']}`" if found["flag"] else f"\\{found[0]}")

    return re.sub(r"(?P<code>`[^`]+`)|(?P<flag>--[a-z][a-z-]*)|[\\*_<\[]", marked, " ".join(text.split()))


def _table(widths: Mapping[str, int], rows: Iterable[list[str]]) -> str:
    """``widths`` has each column's title and its percentage of the page."""
    lines = [list(widths), ["---"] * len(widths), *rows]
    body = ("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)
    return "\n".join(["```{table}", ":width: 100%", f":widths: {' '.join(map(str, widths.values()))}", *body, "```"])


def fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    for comment, blocks in (("<!-- commands -->", commands()), ("<!-- config -->", config(app.srcdir))):
        if page.startswith("docs/reference/") and comment in source[0]:
            source[0] = source[0].replace(comment, "\n\n".join(blocks))


def setup(app: Sphinx) -> None:
    app.connect("source-read", fill_in)
