"""The problem, its uncertainty set, the multipliers and the secular equation."""
