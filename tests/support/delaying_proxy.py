"""A loopback TCP proxy that stands for a distant network."""

import asyncio
import contextlib
import threading


@contextlib.contextmanager
def delaying_proxy(target, round_trip_seconds):
    """Forwards to `target`, with half the delay each way and any bandwidth. Gives its address.

    A connection opens a round trip late, as it would after TCP's handshake.
    """
    loop = asyncio.new_event_loop()

    async def carry(reader, writer):
        in_flight = asyncio.Queue()

        async def deliver():
            while (piece := await in_flight.get())[1]:
                await asyncio.sleep(piece[0] - loop.time())
                writer.write(piece[1])
            writer.close()

        delivery = loop.create_task(deliver())
        with contextlib.suppress(OSError):
            while data := await reader.read(1 << 16):
                in_flight.put_nowait((loop.time() + round_trip_seconds / 2, data))
        in_flight.put_nowait((0, b""))
        await delivery

    async def connect(near_reader, near_writer):
        await asyncio.sleep(round_trip_seconds)
        host, port = target.rsplit(":", 1)
        far_reader, far_writer = await asyncio.open_connection(host, int(port))
        await asyncio.gather(carry(near_reader, far_writer), carry(far_reader, near_writer))

    async def stop():
        server.close()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    server = loop.run_until_complete(asyncio.start_server(connect, "127.0.0.1", 0, backlog=256))
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    finally:
        asyncio.run_coroutine_threadsafe(stop(), loop).result(60)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
