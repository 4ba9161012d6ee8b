"""One module a command, each with a function `command`.

Every module here is imported for `--help`, so each imports what it works with inside that function.
"""
