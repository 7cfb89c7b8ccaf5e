"""A participant's webhook endpoint."""

import json
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass(frozen=True)
class Received:
    path: str
    headers: dict
    body: bytes
    status: int

    @property
    def json(self):
        return json.loads(self.body)


class Receiver:
    """Set `answer` to a function from a path and a notification to a status."""

    def __init__(self):
        self.received = []
        self.answer = lambda path, notification: 200
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"

            def do_POST(self):
                body = self.rfile.read(int(self.headers["content-length"]))
                status = receiver.answer(self.path, json.loads(body))
                headers = {name.lower(): value for name, value in self.headers.items()}
                receiver.received.append(Received(self.path, headers, body, status))
                self.send_response(status)
                self.send_header("location", "/elsewhere")
                self.send_header("content-length", "0")
                self.end_headers()

            def log_message(self, *args):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *fault):
        self._server.shutdown()
        self._server.server_close()

    def taken(self, prefix=""):
        """The notifications that it answered with a 200."""
        found = [each.json for each in self.received if each.status == 200]
        return [each for each in found if each["type"].startswith(prefix)]

    def types(self, prefix=""):
        return [each["type"] for each in self.taken(prefix)]
