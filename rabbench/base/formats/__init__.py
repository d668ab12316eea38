"""Reads the numeric arrays of users' files: a module for each format, listed in `contents`."""
