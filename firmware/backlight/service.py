"""The running firmware: the controller, its saved state and its serial link in one loop."""

import time

from .controller import Controller
from .keeper import Keeper
from .store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .app import App

FIRST_LIGHT_MS = 100


class Service:
    def __init__(self, app: "App") -> None:
        self._app = app
        self._store = Store(app.home)
        saved = self._store.load()
        low_ms = time.ticks_diff(time.ticks_ms(), app.safe_at) - 1
        self._controller = Controller(app.board, app.port, saved and saved["settings"], low_ms)
        self._keeper = Keeper(self._controller, self._store, app.retained)
        self._keeper.restore(saved)

    def run(self) -> None:
        """Returns when the host has asked for the REPL."""
        controller, keeper, feed = self._controller, self._keeper, self._app.feed
        ticks_ms, ticks_diff = time.ticks_ms, time.ticks_diff
        then = self._first_light()
        from .commands import Commands
        from .link import Link

        commands = Commands(controller, self._identity)
        link = Link(self._app.port.console(), commands.verbs)
        while not commands.leaving:
            feed()
            now = ticks_ms()
            elapsed_ms, then = ticks_diff(now, then), now
            wait_ms = controller.step(elapsed_ms)
            keeper.step(elapsed_ms)
            if commands.watching and link.idle():
                event = commands.report.event(elapsed_ms)
                if event:
                    link.send(b"evt %s\r\n" % event)
            link.serve(elapsed_ms, wait_ms)
            if link.heard:
                link.heard = False
                controller.arbiter.heard_host()
        self.darken()
        link.drain()

    def darken(self) -> None:
        self._controller.supervisor.stop()

    def flush(self) -> None:
        self._keeper.flush()

    def _first_light(self) -> int:
        """Light the panel before loading the link, and return the time of the last step."""
        controller = self._controller
        began = then = time.ticks_ms()
        wait_ms = controller.step(0)
        while controller.arbiter.goal and not controller.dimmer.lit:
            if time.ticks_diff(then, began) > FIRST_LIGHT_MS:
                break
            time.sleep_ms(wait_ms)
            now = time.ticks_ms()
            wait_ms, then = controller.step(time.ticks_diff(now, then)), now
        if controller.dimmer.lit:  # a wait that has just begun needs one more step to count
            now = time.ticks_ms()
            controller.step(time.ticks_diff(now, then))
            return now
        return then

    def _identity(self) -> "dict[str, Any]":
        identity = self._app.identity()
        identity["store"] = self._store.health
        return identity
