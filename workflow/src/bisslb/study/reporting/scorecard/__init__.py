"""The scorecard: each number and claim of the paper, with our measurement and a verdict."""
