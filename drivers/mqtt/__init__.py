"""Devices that publish their values to an MQTT broker."""
