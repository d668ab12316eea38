"""Simulated array data, with the truth that scores a beamformer."""
