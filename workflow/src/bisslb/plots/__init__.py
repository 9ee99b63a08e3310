"""Figures: functions from tidy frames and fitted models to files."""
