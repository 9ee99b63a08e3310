"""The methods that take values, on simulated counts and on public tables of other kinds than 0 and 1."""
