"""What the cases share in their tables and figures, the scorecard's rules, publishing and verification."""
