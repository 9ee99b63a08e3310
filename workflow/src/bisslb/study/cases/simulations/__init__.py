"""The paper's Section 3: two simulations."""
