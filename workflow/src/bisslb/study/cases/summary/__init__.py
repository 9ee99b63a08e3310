"""What is written over all parts: the scorecard, the table of run times and the provenance."""
