"""The paper's Section 4.2: the human protein interactions of DIP."""
