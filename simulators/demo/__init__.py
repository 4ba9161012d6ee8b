"""The demo: a site's simulated devices, a broker and the daemon in one process, with a view in the terminal."""
