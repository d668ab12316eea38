"""Scenarios: simulated receivers, and the ways in which they are wrong about their sources."""
