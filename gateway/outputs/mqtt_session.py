"""One connection to the broker: paho's protocol engine, driven by the event loop instead of a thread of its own."""

import asyncio
import socket
import ssl
from collections import deque
from collections.abc import Callable
from typing import Any, cast

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from gateway.storage.queue import Queue

# Unacknowledged messages. Enough to fill a mobile link; few enough that one round of acknowledgements is quick.
WINDOW = 128


class Session:
    """Takes a client that has sent its CONNECT. The client's own queue dies with it: only the outbox resends."""

    def __init__(self, client: Client, wake: Callable[[], None], receive: Callable[[MQTTMessage], None]) -> None:
        self._loop = asyncio.get_running_loop()
        self.accepted: asyncio.Future[None] = self._loop.create_future()
        self.ended: asyncio.Future[str] = self._loop.create_future()  # with the reason
        self.refused = False
        self._client = client
        self._wake = wake
        self._socket = cast(socket.socket, client.socket())
        self._descriptor = self._socket.fileno()
        self._writing = False
        self._in_flight: deque[tuple[int, Queue | None, int]] = deque()
        self._arrived: set[int] = set()
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.on_connect = self._on_connect
        client.on_publish = self._on_publish
        client.on_message = lambda client, data, message: receive(message)
        client.on_socket_close = lambda *_: self._detach()
        client.on_disconnect = lambda client, data, flags, reason, properties: self._end(
            "the broker stopped answering" if reason == "Keep alive timeout" else "the connection was lost"
        )
        self._loop.add_reader(self._descriptor, self._read)

    @property
    def room(self) -> int:
        return 0 if self.ended.done() else WINDOW - len(self._in_flight)

    def publish(self, topic: str, payload: str, queue: Queue | None = None, number: int = 0) -> None:
        """A message from a queue is acknowledged there in its turn. Any other is retained. Call `flush` after."""
        self._in_flight.append((self._client.publish(topic, payload, 1, retain=queue is None).mid, queue, number))

    def subscribe(self, topic: str) -> None:
        self._client.subscribe(topic, 1)
        self.flush()

    def flush(self) -> None:
        """Has the loop finish whatever the socket did not take at once."""
        wanted = self._client.want_write()
        if wanted != self._writing and self._descriptor >= 0:
            self._writing = wanted
            if wanted:
                self._loop.add_writer(self._descriptor, self._write)
            else:
                self._loop.remove_writer(self._descriptor)

    def keep_alive(self) -> None:
        self._client.loop_misc()
        self.flush()

    def disconnect(self) -> None:
        """Tells the broker to discard the last will."""
        self._client.disconnect()
        self.flush()

    def close(self) -> None:
        self._detach()
        self._socket.close()
        self._end("closed")

    def _read(self) -> None:
        try:
            self._client.loop_read()
            # TLS may hold decrypted bytes of which the selector knows nothing.
            while self._descriptor >= 0 and isinstance(self._socket, ssl.SSLSocket) and self._socket.pending():
                self._client.loop_read()
        except Exception as error:  # paho lets some malformed packets through as exceptions
            self._end(f"the broker's answer is not MQTT ({type(error).__name__})")
            self.close()
        self._wake()

    def _write(self) -> None:
        self._client.loop_write()
        self.flush()

    def _on_connect(self, client: Client, data: Any, flags: Any, reason: ReasonCode, properties: Any) -> None:
        if reason.is_failure:
            self.refused = reason != "Server unavailable"
            self._end(f"the broker refused the connection: {reason}")
        elif not self.accepted.done():
            self.accepted.set_result(None)

    def _on_publish(self, client: Client, data: Any, mid: int, reason: ReasonCode, properties: Any) -> None:
        self._arrived.add(mid)
        while self._in_flight and self._in_flight[0][0] in self._arrived:
            mid, queue, number = self._in_flight.popleft()
            self._arrived.remove(mid)
            if queue:
                queue.acknowledge(number)

    def _detach(self) -> None:
        if self._descriptor >= 0:
            self._loop.remove_reader(self._descriptor)
            self._loop.remove_writer(self._descriptor)
            self._descriptor = -1

    def _end(self, reason: str) -> None:
        if not self.ended.done():
            self.ended.set_result(reason)
