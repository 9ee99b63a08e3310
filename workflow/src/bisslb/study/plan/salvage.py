"""After a run has failed, make the tables and figures that can do without the data sets that it lost."""

import os
from collections.abc import Iterable, Iterator, Set

from bisslb.study.plan.case import Exhibit
from bisslb.study.plan.child import call_in_child


def salvage(exhibits: Iterable[Exhibit], folder: str, unmade: Set[str]) -> Iterator[str]:
    """``unmade`` are the files that the run should have made and did not. Yields what to tell the user."""
    for exhibit in exhibits:
        outputs = {role: [f"{folder}/{path}" for path in output.paths] for role, output in exhibit.outputs.items()}
        paths = [path for paths in outputs.values() for path in paths]
        if not (exhibit.partial and unmade >= set(paths)):
            continue
        wanted = [f"{folder}/{path}" for path in exhibit.inputs["scores"]]
        scores = [path for path in wanted if path not in unmade]
        if not 0 < len(scores) < len(wanted):
            continue
        answer = call_in_child(exhibit.function, scores=scores, **outputs, **exhibit.arguments)
        if answer.returncode:
            yield f"{paths[0]} could not be made from the finished data sets: {answer.stderr.strip().splitlines()[-1]}"
            continue
        for path in paths:
            os.utime(path, (0, 0))  # older than their inputs, so that the next run makes them again
        yield f"{paths[0]} and its figure show the {len(scores)} of {len(wanted)} data sets that finished."
