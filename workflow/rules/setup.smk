# Find the package, then read and check the config.

import os
import shlex
import sys
from pathlib import Path

from snakemake.common.configfile import load_configfile
from snakemake.exceptions import WorkflowError

# The workflow's own copy of the package comes first. Only a workflow fetched from a URL needs it installed.
ROOT = Path(str(workflow.current_basedir)).parent.parent
if (ROOT / "workflow/src/bisslb").is_dir():
    sys.path.insert(0, str(ROOT / "workflow/src"))
else:
    workflow.source_path("../scripts/job_setup.py")  # fetched, so that the scripts can import it

try:
    from bisslb.errors import InputError
    from bisslb.study.config import check_with_the_methods, load_config
except ModuleNotFoundError as error:
    raise WorkflowError(f"{error}: install the bisslb package, of the same release as this workflow") from None

# Snakemake hands the interpreter's path to the shell unquoted.
if shlex.quote(sys.executable) != sys.executable:
    interpreter_folder, sys.executable = os.path.split(sys.executable)
    os.environ.update(PATH=os.pathsep.join([interpreter_folder, *os.get_exec_path()]))

if Path("config/config.yaml").is_file():

    configfile: "config/config.yaml"


try:
    STUDY = load_config(
        config,
        defaults=load_configfile(workflow.source_path("../../config/config.yaml")),
        schema=load_configfile(workflow.source_path("../schemas/config.schema.yaml")),
    )
    if workflow.is_main_process:
        check_with_the_methods(STUDY)
except InputError as error:
    raise WorkflowError(str(error)) from None
