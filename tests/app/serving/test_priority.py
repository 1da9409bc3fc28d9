import asyncio
import threading

from app.serving import priority
from app.serving.priority import Priority


def test_work_pauses_until_a_late_event_loop_has_caught_up(monkeypatch):
    monkeypatch.setattr(priority, "_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(priority, "_LONGEST_PAUSE_SECONDS", 60)
    way = Priority()
    way.loop = loop = asyncio.new_event_loop()
    is_wanted = way.unless(threading.Event())
    assert is_wanted()  # This sends the ping, which a loop that is not running cannot answer.
    (worker := threading.Thread(target=is_wanted)).start()
    worker.join(0.1)
    assert worker.is_alive()
    loop.run_until_complete(asyncio.sleep(0))
    worker.join(30)
    loop.close()
    assert not worker.is_alive()
