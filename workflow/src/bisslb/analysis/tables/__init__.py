"""The tables of a result: what is counted on the matrix, and how it is written."""
