"""The user's own files, each fitted into a result folder."""
