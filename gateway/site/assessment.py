"""The `assessment:` section of a site file."""

from drivers.settings import Settings


class Assessment(Settings):
    pass
