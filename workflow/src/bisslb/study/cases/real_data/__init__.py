"""All methods, and what people would otherwise use, on matrices with known groups."""
