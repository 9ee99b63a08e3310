"""The paper's study again under other readings of its text, judged by the scorecard's rules."""
