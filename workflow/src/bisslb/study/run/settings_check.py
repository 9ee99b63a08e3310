"""Ask the estimators and the readers about a config's settings. ``check_with_the_methods`` runs this."""

from collections.abc import Iterator, Mapping
from typing import Any

from bisslb.errors import InputError
from bisslb.fitting import build_estimator
from bisslb.io import check_settings
from bisslb.study.plan import own_files, real_data
from bisslb.study.plan.config import given_caps, given_params, in_each_reading, sections
from bisslb.study.plan.entries import has_values
from bisslb.study.plan.slices import COMPARISONS, PAPER_PARTS, Config, StudyPlan


def problems(config: Config) -> list[str]:
    of_settings = list(_single_problems(config)) or in_each_reading(_joint_problems, config)
    return [*of_settings, *_reading_problems(config), *_kind_problems(StudyPlan(config))]


def _single_problems(config: Config) -> Iterator[str]:
    for place, method, params in (*given_params(config), *given_caps(config)):
        for name, value in params.items():
            if problem := _problem(method, {name: value}):
                yield f"{place}: {problem}"


def _joint_problems(config: Config) -> Iterator[str]:
    """Arguments that must agree, as those of BiSSLB's ladder, may come from different places."""
    plan = StudyPlan(config)
    for place, fit in _fit_settings(plan):
        method = fit["method"]
        if error := _joint_problem(fit):
            is_own = error != _joint_problem(plan.fit({}, method))
            yield f"{place}.params.{method}: {error}" if is_own else f"method_settings.{method}.params: {error}"


def _joint_problem(fit: Config) -> str | None:
    try:
        build_estimator(fit["method"], fit["params"]).check_together()
    except InputError as error:
        return str(error)
    return None


def _fit_settings(plan: StudyPlan) -> Iterator[tuple[str, Config]]:
    """The settings of each method wherever it runs, with the innermost section that they come from."""
    for part in PAPER_PARTS:
        for method in plan.methods(part):
            yield part, plan.fit(plan.config[part], method)
    for part in COMPARISONS:
        for name, data in real_data.datasets(plan, part).items():
            own = f"{part}.datasets.{name}" if name in plan.config[part]["datasets"] else f"datasets.{name}"
            for method in data.methods:
                yield own if method in data.entry.get("params", {}) else part, data.fit_job(method)["fit"]
    for name, entry in plan.config["datasets"].items():
        for method in own_files.methods(plan, name):
            yield f"datasets.{name}", plan.fit(entry, method)


def _reading_problems(config: Config) -> Iterator[str]:
    for place, section in sections(config).items():
        for name, value in section.get("read_options", {}).items():
            try:
                check_settings({name: value})
            except InputError as error:
                yield f"{place}.read_options.{name}: {error}"


def _kind_problems(plan: StudyPlan) -> Iterator[str]:
    """A comparison records such a method as not applicable; a result folder would have nothing to show."""
    for name, entry in plan.config["datasets"].items():
        for method in own_files.methods(plan, name) if has_values(entry) else ():
            if not build_estimator(method, implementation=plan.implementation(method)).takes_kinds:
                yield f"datasets.{name}.kinds: {method} takes only 0 and 1; give it an entry of its own"


def _problem(method: str, params: Mapping[str, Any]) -> str | None:
    try:
        build_estimator(method, params)._validate_params()
    except ValueError as error:
        return str(error)
    return None
