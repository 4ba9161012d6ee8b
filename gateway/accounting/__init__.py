"""From readings to 15-minute slots. Synchronous, without I/O, and timed by the readings alone."""
