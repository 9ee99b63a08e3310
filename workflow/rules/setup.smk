# Find the package, then read and check the config.

import csv
import os
import shlex
import sys
from pathlib import Path

from snakemake import __version__ as SNAKEMAKE_VERSION
from snakemake.common.configfile import load_configfile
from snakemake.exceptions import WorkflowError

# The workflow's own copy of the package comes first. Only one fetched from a URL or from git needs it installed.
ROOT = Path(str(workflow.current_basedir)).parent.parent
if (ROOT / "workflow/src/bisslb").is_dir():
    sys.path.insert(0, str(ROOT / "workflow/src"))

try:
    from bisslb.errors import InputError
    from bisslb.study.plan.config import check_with_the_methods, load_config
    from bisslb.study.plan.slices import StudyPlan
    from bisslb.study.plan.sources import all_sources
except ModuleNotFoundError as error:
    raise WorkflowError(f"{error}: install the bisslb package, of the same release as this workflow") from None

# Snakemake hands the interpreter's path to the shell unquoted.
if shlex.quote(sys.executable) != sys.executable:
    interpreter_folder, sys.executable = os.path.split(sys.executable)
    os.environ.update(PATH=os.pathsep.join([interpreter_folder, *os.get_exec_path()]))

if Path("config/config.yaml").is_file():

    configfile: "config/config.yaml"


with open(workflow.source_path("../../resources/sources.tsv"), encoding="utf-8") as table:
    LISTED = {row["name"]: row for row in csv.DictReader(table, delimiter="\t")}

BENEATH = {
    "defaults": load_configfile(workflow.source_path("../../config/config.yaml")),
    "schema": load_configfile(workflow.source_path("../schemas/config.schema.yaml")),
    "collection": load_configfile(workflow.source_path("../../resources/collection.yaml")),
    "readings": load_configfile(workflow.source_path("../../resources/readings.yaml")),
}
try:
    CONFIG = load_config(config, **BENEATH)
    SOURCES = all_sources(CONFIG, LISTED)
    if workflow.is_main_process:
        check_with_the_methods(CONFIG, sound=load_config({}, **BENEATH))
except InputError as error:
    raise WorkflowError(str(error)) from None

PLAN = StudyPlan(CONFIG)
OUT = f"results/{CONFIG['study']}"
