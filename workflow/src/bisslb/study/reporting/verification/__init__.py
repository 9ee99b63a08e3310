"""Compare a finished study with the published one."""
