"""A field's `collector:` parameters."""

from drivers.settings import Settings


class Collector(Settings):
    pass
