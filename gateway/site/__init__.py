"""The site file: its settings, and the checked `Site` that everything else works from."""

from gateway.site.load import Site, SiteDevice, load_site

__all__ = ["Site", "SiteDevice", "load_site"]
