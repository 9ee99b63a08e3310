"""``python -m bisslb`` is the ``bisslb`` command."""

from bisslb.cli import main

if __name__ == "__main__":
    main(prog_name="bisslb")
