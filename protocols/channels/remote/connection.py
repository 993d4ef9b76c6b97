"""A connection to the NATS broker. It has its own thread, so it keeps answering while a planner works."""

import asyncio
import ssl
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from nats import errors
from nats.aio.client import Client
from nats.aio.msg import Msg

from .keys import Key
from .links import own_subjects

TICK = 0.1
_SECONDS_TO_CONNECT, _SECONDS_TO_FLUSH, _SECONDS_BETWEEN_PINGS = 5, 2, 3
_LONGEST_PAUSE = 1.0
_FAILURES = (OSError, errors.Error)


class Broker(NamedTuple):
    """`address` is HOST:PORT. With `tls`, nothing is sent unless the broker's certificate is trusted."""

    address: str
    tls: ssl.SSLContext | None = None


class Connection:
    """Connects again whenever it must. What is published in the meantime is lost.

    `on_message` gets the sender's role and key, and the bytes. It runs on the connection's thread, as does
    `on_tick`. `failure` is why the last attempt to connect failed, until one succeeds.
    """

    def __init__(
        self,
        broker: Broker,
        key: Key,
        on_message: Callable[[str, str, bytes], None],
        on_tick: Callable[[], None],
    ) -> None:
        self._broker, self._key, self._on_message, self._on_tick = broker, key, on_message, on_tick
        self._loop, self._client = asyncio.new_event_loop(), Client()
        self._outgoing: list[tuple[str, bytes]] = []
        self._thread = threading.Thread(target=self._loop.run_forever, name="chainpact broker", daemon=True)
        self.failure: Exception | None = None

    @property
    def is_refused(self) -> bool:
        """Whether the broker does not know the key. NATS says so only in words."""
        return "authorization violation" in str(self.failure).lower()

    @property
    def is_insecure(self) -> bool:
        return isinstance(self.failure, ssl.SSLCertVerificationError | errors.SecureConnWantedError)

    def open(self) -> None:
        self._tasks = [self._loop.create_task(work) for work in (self._stay_connected(), self._tick())]
        self._thread.start()

    def close(self) -> None:
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def call(self, work: Callable[[], None]) -> None:
        """Has it done on the connection's thread, in the order of these calls."""
        self._loop.call_soon_threadsafe(work)

    def publish(self, subject: str, data: bytes) -> None:
        """Only for the connection's thread. All that one step publishes leaves together."""
        if not self._outgoing:
            self._sending = self._loop.create_task(self._send())
        self._outgoing.append((subject, data))

    async def _send(self) -> None:
        outgoing, self._outgoing = self._outgoing, []
        with suppress(*_FAILURES):
            for subject, data in outgoing if self._client.is_connected else ():
                await self._client.publish(subject, data)

    async def _stay_connected(self) -> None:
        """The client could reconnect by itself, but would then also try any address that the broker names."""
        pause = TICK
        while True:
            try:
                await self._connect()
            except _FAILURES as error:
                self.failure = error
                await self._disconnect()
            else:
                self.failure, pause = None, TICK
                while self._client.is_connected:
                    await asyncio.sleep(2 * TICK)
            await asyncio.sleep(pause)
            pause = min(1.05 * pause, _LONGEST_PAUSE)

    async def _connect(self) -> None:
        self._client = Client()
        await self._client.connect(
            f"nats://{self._broker.address}",
            error_cb=_ignore,
            allow_reconnect=False,
            connect_timeout=_SECONDS_TO_CONNECT,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            ping_interval=_SECONDS_BETWEEN_PINGS,
            tls=self._broker.tls,
            nkeys_seed_str=self._key.seed,
        )
        await self._client.subscribe(own_subjects(self._key.public), cb=self._receive)

    async def _receive(self, message: Msg) -> None:
        if len(parts := message.subject.split(".")) == 4:
            self._on_message(parts[2], parts[3], message.data)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(TICK)
            self._on_tick()

    async def _close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await self._send()
        with suppress(*_FAILURES):
            if self._client.is_connected:
                await self._client.flush(_SECONDS_TO_FLUSH)
        await self._disconnect()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    async def _disconnect(self) -> None:
        with suppress(*_FAILURES, AssertionError):  # The client asserts that it has ever tried to connect.
            await asyncio.wait_for(self._client.close(), _SECONDS_TO_FLUSH)


async def _ignore(error: Exception) -> None:
    """Whatever is lost is sent again, and a peer that stays silent is noticed."""
