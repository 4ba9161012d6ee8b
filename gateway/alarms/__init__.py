"""Rules that watch the plant. They have no clock and no I/O; `service.py` runs them in the daemon."""
