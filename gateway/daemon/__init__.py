"""The running gateway: polling, time, commits and publishing. `live.py` is what services see of it."""
