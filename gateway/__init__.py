"""The gateway: site file, accounting, indicators, storage, outputs and commands.

`gateway.api` is the public Python interface. Every other module below this package is private.
"""
