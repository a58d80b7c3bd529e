import asyncio
import json

from tests.server.test_service import LINE
from vrpmtw.server import pool
from vrpmtw.server.frames import Action
from vrpmtw.server.settings import Settings


def test_abandoned_work_that_ends_soon_keeps_its_worker(monkeypatch):
    killed, kill = [], pool._kill
    monkeypatch.setattr(pool, "HANG_UP_SECONDS", 60)
    monkeypatch.setattr(pool, "_kill", lambda process: killed.append(process) or kill(process))

    async def abandon_and_ask():
        workers = pool.Pool(1, Settings())
        async with workers.running():
            abandoned = asyncio.create_task(workers.ask(Action.SOLVE, b"{"))
            while not workers.working:
                await asyncio.sleep(0)
            assert abandoned.cancel()
            _, answer = await workers.ask(Action.SOLVE, json.dumps(LINE).encode())
            assert (abandoned.cancelled(), killed) == (True, [])
        return json.loads(answer)

    assert asyncio.run(abandon_and_ask())["summary"]["cost"] == 600
