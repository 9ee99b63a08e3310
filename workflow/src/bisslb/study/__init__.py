"""The paper's study: its jobs, tables and scorecard."""
