"""Fit a user's file into a result folder; ``bisslb fit`` and the config's ``datasets`` both come through here."""

from bisslb.analysis._run import Result, fit_file

__all__ = ["Result", "fit_file"]
