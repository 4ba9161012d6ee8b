"""Brings the present state up to date every `publish`, and hands it to the outputs."""

import asyncio
import contextlib

from gateway.daemon.books import Books
from gateway.daemon.clock import Clock
from gateway.daemon.commits import Committer, between_polls
from gateway.daemon.delivery import Delivery
from gateway.daemon.view import View
from gateway.outputs.base import Output
from gateway.storage.windows import WINDOWS

_FIRST_AFTER = 1.0  # seconds, in which most devices have answered once
_COMMIT_PATIENCE = 2.0


class Publisher:
    def __init__(self, view: View, clock: Clock, books: Books, delivery: Delivery, committer: Committer) -> None:
        self._view = view
        self._clock = clock
        self._books = books
        self._delivery = delivery
        self._committer = committer
        self._begun = False

    async def run(self) -> None:
        await asyncio.sleep(min(_FIRST_AFTER, self._view.site.settings.publish))
        while True:
            await self._update()
            await self._clock.tick(self._view.site.settings.publish, between_polls(self._view.site))

    def reconnected(self) -> None:
        """Everything retained is made current, since it is about to go out ahead of the backlog."""
        view, mqtt = self._view, self._delivery.mqtt
        for status in view.devices.values():
            view.announce_status(status)
        for alarm in view.alarms.known:
            view.announce_alarm(alarm)
        view.announce("health", view.health())
        if self._begun and mqtt:
            view.announce("now", view.now())
        if self._begun and mqtt and mqtt.wants_indicators(view.time()):
            for window in WINDOWS:
                self._hand_over(window, [mqtt])
        view.connected.emit(None)

    async def _update(self) -> None:
        view, books = self._view, self._books
        books.advance()
        if books.windows_due or (books.unstored.changes and self._committer.healthy):
            self._committer.ask()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_COMMIT_PATIENCE):
                    await self._committer.done.wait()
        view.expire()
        self._begun = True
        now, mqtt = view.time(), self._delivery.mqtt
        if mqtt and mqtt.connected:
            view.announce("now", view.now())
            view.announce("health", view.health())
        # A retained topic is replaced once the time is known. A point in a database would keep its wrong date.
        outputs = [each for each in self._delivery.outputs.values() if each is mqtt or self._clock.state != "waiting"]
        if outputs := [output for output in outputs if output.wants_indicators(now)]:
            for window in WINDOWS:
                await asyncio.sleep(0)  # lets a poll in
                self._hand_over(window, outputs)
        view.updated.emit(now)

    def _hand_over(self, window: str, outputs: list[Output]) -> None:
        for output in outputs:
            output.indicators(self._view.totals(window).end, window, self._view.period(window))
