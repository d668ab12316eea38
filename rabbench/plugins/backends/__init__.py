"""The built-in backends. None imports its solver before it is called."""
