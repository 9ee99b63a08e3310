"""The report of a result: its opening, its figures and its page."""
