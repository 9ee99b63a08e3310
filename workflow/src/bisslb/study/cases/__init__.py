"""The parts of a study, a folder each. A folder's ``plan`` says what it fits and shows, and imports no NumPy."""

from bisslb.study.cases.datasets.plan import OwnFilesCase
from bisslb.study.cases.hapmap.plan import HapMapCase
from bisslb.study.cases.ppi.plan import InteractionsCase
from bisslb.study.cases.readings.plan import ReadingsCase
from bisslb.study.cases.real_data.plan import ComparisonCase
from bisslb.study.cases.simulations.plan import SimulationsCase
from bisslb.study.plan.case import Case

CASES: dict[str, type[Case]] = {
    case.name: case
    for case in (SimulationsCase, HapMapCase, InteractionsCase, ReadingsCase, ComparisonCase, OwnFilesCase)
}
