"""The figures of a result, drawn from plain arrays on any Matplotlib axis."""
