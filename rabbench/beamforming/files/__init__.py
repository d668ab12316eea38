"""Reads the arrays, sound and positions that users bring, and writes their weights and signals."""
