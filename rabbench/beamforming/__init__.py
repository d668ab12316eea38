"""From a user's data to weights or a signal."""
