"""Which of the points that a device may deliver the simulated one has."""

from drivers import Point
from drivers.modbus.setup import setup_of
from gateway.site.load import Site
from gateway.site.sources import taps

# Drivers that find out from the device describe everything that any such device could have.
_EXTRAS = ("mass_flow", "temperature", "humidity", "pressure", "voltage", "current")
_CHANNELS = ("battery", "grid", "meter2", "meter3")


def fitted_points(site: Site, device: str) -> dict[str, Point]:
    spec, description = site.devices[device].spec, site.devices[device].description
    tapped = {
        name
        for sources in site.sources.values()
        for source in sources.values()
        for tap in taps(source)
        for name in (tap.point, tap.counter)
        if name and tap.device == device
    }
    channels = {name.partition("_")[0] for name in tapped} | ({"battery", "grid"} if description.hybrid else set())
    unserved: set[str] = set()
    if spec.scheme.startswith("modbus") and setup_of(spec).profile.sunspec:  # the server's chain has no model 160
        unserved = {name for name in description.points if name.startswith("string")}
        unserved |= {"dc_energy", "pv_energy"} if description.hybrid else {"dc_energy"}

    def is_fitted(name: str, point: Point) -> bool:
        if name in unserved:
            return False
        if name in tapped:
            return True
        if point.unit == "1" and spec.scheme.startswith("modbus"):
            return name in ("error", "cooling")  # a maker's own codes come from its profile
        if description.kind == "inverter" and (channel := name.partition("_")[0]) in _CHANNELS:
            return channel in channels
        if description.kind == "heat_pump" and point.unit in ("W", "kWh"):
            return name.removeprefix("heat_") in ("power", "energy")  # the plant does not divide these by purpose
        return not (description.kind == "heat_meter" and spec.scheme.startswith("mbus") and name in _EXTRAS)

    return {name: point for name, point in description.points.items() if is_fitted(name, point)}
