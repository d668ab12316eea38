"""From measured data and a user's options to a problem."""
