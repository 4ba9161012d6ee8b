"""The services that run beside the polling. `live.py` says what one is."""

from collections.abc import Callable
from dataclasses import dataclass

from gateway.site import Site


@dataclass(frozen=True, slots=True)
class Service:
    name: str
    module: str  # holds `async def serve(live: Live) -> None`; imported only for a site that wants it
    wanted: Callable[[Site], object] = lambda site: True


SERVICES: list[Service] = [
    Service("feed", "gateway.daemon.feed"),
    Service("alarms", "gateway.alarms.service"),
    Service("page", "gateway.page.server", lambda site: site.settings.web),
    Service(
        "home-assistant",
        "gateway.outputs.homeassistant",
        lambda site: site.settings.mqtt and site.settings.mqtt.home_assistant,
    ),
    Service(
        "home-assistant-off",
        "gateway.outputs.homeassistant_topics",
        lambda site: site.settings.mqtt and not site.settings.mqtt.home_assistant,
    ),
]
