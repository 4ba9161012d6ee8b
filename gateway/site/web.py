"""The `web:` section of a site file."""

from drivers.settings import Settings


class WebSettings(Settings):
    pass
