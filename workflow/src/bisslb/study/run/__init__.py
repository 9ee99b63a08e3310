"""The jobs that every data set goes through: prepare, hide cells, fit and score."""
