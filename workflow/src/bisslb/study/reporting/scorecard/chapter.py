"""What a case of the paper gives to the scorecard."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from bisslb.study.reporting.table_formats import Panel

Settings = Mapping[str, Mapping[str, Any]]
Findings = list[dict[str, Any]]


@dataclass(frozen=True)
class Chapter:
    """The functions take the case's evidence, which has ``results``, ``settings`` and ``synthetic``.

    ``gather`` makes that from the rule's files, the methods' settings and the study's other facts. ``judge`` gets None
    for a case that was not run, and the path of the paper's numbers. ``choices`` are those that only its claims depend
    on; ``rule`` heads its claims, and ``content`` is what its synthetic data stand in for. ``headlines`` are its
    main results, each with the keys of its claims.
    """

    title: str
    gather: Callable[[Mapping[str, Any], Settings, Mapping[str, Any]], Any]
    judge: Callable[[Any, str | PathLike[str]], Findings]
    extension_rows: Callable[[Any], list[list[str]]]
    baselines: Callable[[Any], list[Panel]] = lambda _: []
    choices: Mapping[str, str] = field(default_factory=dict)
    rule: str = ""
    content: str = ""
    headlines: Mapping[str, Sequence[str]] = field(default_factory=dict)
