"""What the cases share in their tables and figures, and the summaries of a whole study."""
