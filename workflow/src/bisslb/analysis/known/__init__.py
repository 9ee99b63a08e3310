"""What a user knows beforehand, and its comparison with what was found."""
