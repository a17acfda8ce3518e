"""The users' ids, to indices and back."""
