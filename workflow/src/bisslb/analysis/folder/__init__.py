"""A result folder: its files, how they are published, and how it is opened again."""
