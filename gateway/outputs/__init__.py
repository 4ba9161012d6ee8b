"""Where the daemon's messages go: the MQTT broker and InfluxDB."""
