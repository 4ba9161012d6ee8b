"""A simulated plant and the devices that measure it. Used through the commands; every module here is private."""
