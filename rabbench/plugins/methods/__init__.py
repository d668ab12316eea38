"""Beamforming methods: from what a receiver observes to weights."""
