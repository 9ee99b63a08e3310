"""Constraints on an estimator's parameters. They are private to scikit-learn, so only this module imports them."""

from sklearn.utils._param_validation import Interval, Options, StrOptions

__all__ = ["Interval", "Options", "StrOptions"]
