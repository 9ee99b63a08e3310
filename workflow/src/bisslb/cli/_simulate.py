"""``bisslb simulate``."""

from pathlib import Path
from typing import Any

import click

from bisslb.cli._messages import printable
from bisslb.cli._options import PATH, SEED, given

_OWN_SETTINGS: dict[int, dict[str, Any]] = {1: {"noise": 0.05}, 2: {"mu": -3.0, "signs": "entry"}}
_SIZES = {"row": (5, 20), "column": (10, 50)}
_COUNT = click.IntRange(min=1)


@click.command(short_help="Write a simulated matrix and the biclusters planted in it.")
@click.option("-o", "--out", type=PATH, metavar="DIR", required=True, help="The folder for the files.")
@click.option(
    "--simulation",
    type=click.IntRange(1, 2),
    metavar="[1|2]",
    help="1: blocks of ones with flipped cells. 2: a logistic factor model. The default is 1, or 2 with --mu.",
)
@click.option("--noise", type=float, help="Simulation 1: the fraction of cells flipped.  [default: 0.05]")
@click.option("--mu", type=float, help="Simulation 2: the logit of a one in the background.  [default: -3]")
@click.option(
    "--signs",
    type=click.Choice(["entry", "bicluster", "positive"]),
    help="Simulation 2: what draws a random sign.  [default: entry]",
)
@click.option("--rows", "n_rows", type=_COUNT, metavar="N", default=300, help="Rows of the matrix.")
@click.option("--columns", "n_columns", type=_COUNT, metavar="N", default=1000, help="Columns of the matrix.")
@click.option("--biclusters", "n_biclusters", type=click.IntRange(min=0), metavar="N", default=15, help="How many.")
@click.option("--row-sizes", type=_COUNT, nargs=2, metavar="MIN MAX", help="Rows of a bicluster.  [default: 5 20]")
@click.option("--column-sizes", type=_COUNT, nargs=2, metavar="MIN MAX", help="Its columns.  [default: 10 50]")
@click.option("--shuffle", is_flag=True, help="Put rows and columns in a random order.")
@click.option("--seed", "random_state", type=SEED, metavar="N", default=0, help="The same seed gives the same files.")
def simulate(out: Path, simulation: int | None, **options: Any) -> None:
    """Write a matrix from one of the paper's simulations to DIR/matrix.tsv, and its biclusters to DIR/truth.tsv.

    DIR/simulation.json has the settings. The matrix may have at most 200 million cells. In a small one, the default
    sizes of a bicluster shrink to at most a third of each axis.
    """
    settings = given(options)
    simulation = simulation or (2 if settings.keys() & _OWN_SETTINGS[2].keys() else 1)
    for number, own in _OWN_SETTINGS.items():
        for name in own:
            if number != simulation and name in settings:
                raise click.UsageError(f"--{name} belongs to simulation {number}, not to simulation {simulation}")
    for axis, (smallest, largest) in _SIZES.items():
        third = max(1, settings[f"n_{axis}s"] // 3)  # a block across most of a small matrix would be its background
        settings.setdefault(f"{axis}_sizes", (min(smallest, (third + 1) // 2), min(largest, third)))

    from bisslb.analysis import write_simulation

    write_simulation(out, simulation, _OWN_SETTINGS[simulation] | settings)
    click.echo(printable(f"Wrote {out / 'matrix.tsv'} and {out / 'truth.tsv'}"))
