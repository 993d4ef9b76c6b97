"""A proxy on 127.0.0.1 that holds all bytes back for a while in each direction, as a long line would."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_LOOPBACK = "127.0.0.1"


@contextmanager
def delaying_proxy(target_port: int, seconds: float) -> Iterator[int]:
    """Gives the port that it listens on."""
    loop = asyncio.new_event_loop()

    async def forward(source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
        with suppress(OSError):
            while data := await source.read(1 << 16):
                loop.call_later(seconds, sink.write, data)
        await asyncio.sleep(2 * seconds)
        sink.close()

    async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(OSError):
            theirs, to_them = await asyncio.open_connection(_LOOPBACK, target_port)
            await asyncio.gather(forward(reader, to_them), forward(theirs, writer))
        writer.close()

    async def stop() -> None:
        server.close()
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})

    server = loop.run_until_complete(asyncio.start_server(serve, _LOOPBACK, 0))
    threading.Thread(target=loop.run_forever, daemon=True).start()
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        asyncio.run_coroutine_threadsafe(stop(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
