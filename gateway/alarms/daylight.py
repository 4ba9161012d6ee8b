"""How light it is at a site, for fields that have no irradiance sensor of their own."""

from gateway.collectors.sun import sun_position
from gateway.site import Site
from gateway.site.components import SolarField


def sun_height(site: Site, time: float) -> float | None:
    """In degrees, if the site says where it is."""
    place = site.settings.site
    if place.latitude is None or place.longitude is None:
        return None
    return 90 - sun_position(time, place.latitude, place.longitude).zenith


def lit_field(site: Site, preferred: str = "") -> str | None:
    """A field whose irradiance is measured: the preferred one if it is."""
    names = [name for name in site.components(SolarField) if "irradiance" in site.sources[name]]
    return preferred if preferred in names else next(iter(names), None)
