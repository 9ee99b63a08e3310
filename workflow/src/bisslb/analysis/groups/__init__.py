"""Which groups a result shows, and what they are called."""
