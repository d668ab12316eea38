"""Conic programs and their answers as plain data, and the residuals of an answer."""
