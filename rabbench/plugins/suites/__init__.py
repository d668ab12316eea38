"""Named lists of problems: the built-in ones, and those of a user's TOML file."""
