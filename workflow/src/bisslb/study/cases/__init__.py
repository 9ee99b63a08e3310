"""What only one part of a study needs: its preparation, tables, figures and claims. A folder a part."""
