"""Turns what the plant does into what each device shows, by working the site file's sources backwards."""
