"""The local page and its API. `server.py` is the daemon's service."""
