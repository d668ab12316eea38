"""Weights for one problem or for a user's data: `solve` and `beamform`."""
