"""Files that list pairs."""
