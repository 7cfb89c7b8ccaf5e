"""The headers on every answer, and the limit on every request."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flexdesk_portal.navigation import ROOT
from flexdesk_shared import limits

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Frame-Options": "DENY",
}


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_a_file = Headers(scope=scope).get("content-type", "").startswith("multipart/")
        most, size = limits.FILE_BYTES if has_a_file else limits.BODY_BYTES, 0

        async def limited() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > most:
                raise HTTPException(413, f"send at most {most // limits.MIB} MiB at a time")
            return message

        async def stamped(message: Message) -> None:
            if message["type"] == "http.response.start":
                cacheable = scope["path"].startswith(f"{ROOT}/static/") and message["status"] < 400
                headers = MutableHeaders(scope=message)
                headers.update(HEADERS)
                headers["Cache-Control"] = (
                    "max-age=31536000, immutable" if cacheable else "no-store"
                )
            await send(message)

        await self.app(scope, limited, stamped)
