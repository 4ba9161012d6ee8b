"""The changes that a server reports for one device's nodes."""

import contextlib
import time

from asyncua import ua

from drivers.opcua.session import BATCH, NAMESPACES, STATE, Session, value_of

_RETRY = 300.0  # after a refusal, or after the server has stopped publishing
_KEEPALIVE = 10  # publishing intervals


class Subscription:
    """Hands out each report once. Whatever was not reported is read, so a stalled subscription freezes no value."""

    def __init__(self, session: Session, nodes: dict[str, ua.NodeId], poll: float) -> None:
        self._session = session
        self._names = list(nodes)
        self._nodes = [STATE, NAMESPACES, *nodes.values()]  # by client handle
        self._poll = poll
        self._id: int | None = None
        self._renew_at = 0.0
        self._reports: dict[str, tuple[ua.DataValue, float]] = {}

    def take(self) -> dict[str, ua.DataValue]:
        """The values reported since the last call, and within the last poll interval."""
        reports, self._reports = self._reports, {}
        oldest = time.monotonic() - self._poll
        return {name: data for name, (data, received) in reports.items() if received > oldest}

    async def maintain(self) -> None:
        """Subscribe if that is due. A server that will not do so is simply read."""
        if time.monotonic() < self._renew_at:
            return
        self._renew_at = time.monotonic() + _RETRY
        with contextlib.suppress(ua.UaError, TimeoutError):
            await self._delete()
            if not await self._create():
                await self._delete()

    async def _create(self) -> bool:
        client = self._session.client.uaclient
        interval = min(self._poll / 5, 5.0) * 1000
        slowest = self._poll / 2 * 1000  # any slower, and a report could be older than the previous poll's read
        parameters = ua.CreateSubscriptionParameters(
            RequestedPublishingInterval=interval,
            RequestedLifetimeCount=_KEEPALIVE * 30,
            RequestedMaxKeepAliveCount=_KEEPALIVE,
            PublishingEnabled=True,
        )
        created = await client.create_subscription(parameters, self._receive)
        if created.RevisedPublishingInterval > slowest:
            await client.delete_subscriptions([created.SubscriptionId])
            return False
        self._id = created.SubscriptionId
        items = [
            ua.MonitoredItemCreateRequest(
                ItemToMonitor=value_of(node),
                MonitoringMode=ua.MonitoringMode.Reporting,
                RequestedParameters=ua.MonitoringParameters(
                    ClientHandle=handle, SamplingInterval=interval, QueueSize=1, DiscardOldest=True
                ),
            )
            for handle, node in enumerate(self._nodes)
        ]
        for start in range(0, len(items), BATCH):
            request = ua.CreateMonitoredItemsParameters(SubscriptionId=self._id, ItemsToCreate=items[start:][:BATCH])
            results = await client.create_monitored_items(request)
            if any(result.RevisedSamplingInterval > slowest for result in results[0 if start else 2 :]):
                return False
        return True

    async def _delete(self) -> None:
        old, self._id = self._id, None
        self._reports.clear()
        if old is not None:
            await self._session.client.uaclient.delete_subscriptions([old])

    def _receive(self, result: ua.PublishResult) -> None:
        if result.SubscriptionId != self._id:
            return
        now = time.monotonic()
        self._renew_at = now + _RETRY
        for notification in result.NotificationMessage.NotificationData or ():
            for item in getattr(notification, "MonitoredItems", None) or ():
                if item.ClientHandle < 2:
                    self._session.notice(self._nodes[item.ClientHandle], item.Value)
                elif item.ClientHandle < len(self._nodes):
                    self._reports[self._names[item.ClientHandle - 2]] = (item.Value, now)
