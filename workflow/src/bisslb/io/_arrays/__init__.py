"""Files that store an array of numbers, dense or sparse."""
