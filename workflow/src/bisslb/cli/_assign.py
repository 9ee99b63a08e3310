"""``bisslb assign``."""

import sys
from pathlib import Path
from typing import Any

import click

from bisslb.atomic import write_text
from bisslb.cli._messages import printable
from bisslb.cli._options import (
    BATCH_COLUMN,
    GROUP_OPTIONS,
    LABEL_ENCODING,
    LABEL_NAME_COLUMN,
    PATH,
    SectionedCommand,
    given,
    known_option,
    reader_options,
)
from bisslb.errors import InputError
from bisslb.io.options import READ_OPTIONS


@click.command(cls=SectionedCommand, short_help="Place the rows of a new file in a result's groups and biclusters.")
@click.argument("model", type=PATH)
@click.argument("file", type=PATH)
@click.option("-o", "--out", type=PATH, metavar="FILE", help="Write the table here, rather than to standard output.")
@GROUP_OPTIONS
@BATCH_COLUMN
@known_option("--labels", type=PATH, metavar="FILE", help="A sample sheet of the new rows, for --batch-column.")
@LABEL_NAME_COLUMN
@LABEL_ENCODING
@reader_options
def assign(model: Path, file: Path, out: Path | None, **options: Any) -> None:
    """Place the rows of FILE in the biclusters of MODEL, a result folder or model file of one of the BiSSLB methods.

    FILE is coded as the fitted file was: the same threshold, categories and alleles. Columns are matched by name;
    those that FILE lacks count as missing. Give the options of its layout, such as --transpose, but no filters.

    Prints a tab-separated table with each row's main group and its probability of being in each bicluster. BiSSLB gives
    loadings instead, and BiSSLB-Signatures exposures. The groups and their names are those of the folder, unless the
    options change them.
    """
    from bisslb.analysis import assign_file, compiling_announced, table_text
    from bisslb.analysis.folder.simulation import simulation_folder
    from bisslb.analysis.folder.stored import result_folder
    from bisslb.storage import MODEL_FILE

    reading = {option.name: options.pop(option.name) for option in READ_OPTIONS}
    inputs = filter(None, (file, model, model / MODEL_FILE, options["labels"], options["group_names"]))
    if out and out.is_dir():
        raise InputError(f"{out} is a folder; --out takes the name of a file")
    if out and out.resolve() in {path.resolve() for path in inputs}:
        raise InputError(f"{out} is an input and would be replaced; choose another file")
    for target in (out, out.resolve()) if out else ():
        if any(folder(target.parent).owns(target.name) for folder in (result_folder, simulation_folder)):
            raise InputError(f"{out} is a file of the result in {target.parent}; choose another name")
    with compiling_announced(sys.stderr.isatty()):
        table = assign_file(model, file, read_options=given(reading), **options)
    if out is None and sys.stdout.isatty():
        for title in table.columns.intersection(["name", "main_group"]):
            table[title] = table[title].map(printable, na_action="ignore")
        table = table.rename(columns=printable)
    text = "".join(table_text(table.round(4)))
    if out is None:
        click.echo(text, nl=False, color=True)  # color: click would strip escape codes from names
    else:
        write_text(out, text)
