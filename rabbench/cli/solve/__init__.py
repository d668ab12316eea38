"""`rabbench solve`: its flags, its one way through, and the kinds of data that it takes."""
