"""The participants' webhook endpoints, which keep their own record of what reached them."""

import time

from tests.receiver import Receiver

STALL_S = 2


class Endpoints(Receiver):
    """Each participant's is at `/<participant>`."""

    def __init__(self):
        super().__init__()
        self.answer, self.down = self._answer, False
        self.first_taken = {}
        """By ID, each notification and the monotonic time at which it was first accepted."""

    def _answer(self, path, notification):
        if self.down:
            time.sleep(STALL_S)
            return 503
        self.first_taken.setdefault(notification["id"], (notification, time.monotonic()))
        return 200

    def calls(self):
        return [
            {"endpoint": each.path[1:], "status": each.status, "body": each.json}
            for each in self.received
        ]
