"""Remembers which topics are retained for Home Assistant, so that none is left behind on the broker."""

from collections.abc import Collection

from gateway.daemon.live import Live

_TOPICS = "home-assistant-topics"


async def serve(live: Live) -> None:
    """The service of a site that has `home_assistant` off."""
    keep_only(live, ())


def keep_only(live: Live, topics: Collection[str]) -> None:
    earlier = live.recall(_TOPICS) or ()
    for topic in earlier:
        if topic not in topics:
            live.retain(topic, "")
    if earlier or topics:
        live.remember(_TOPICS, list(topics))
