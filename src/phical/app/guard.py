"""Who may ask: only a browser on this machine that knows the address, and no other site's page in it."""

import hmac

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guarded(app: ASGIApp, host: str, key: str) -> ASGIApp:
    """Return the app behind a check of Host, Origin and the key.

    The key is the first step of every path. A cookie would also go to whatever else listens on 127.0.0.1.
    """

    async def checked(scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers, given = Headers(scope=scope), scope["path"].removeprefix("/").partition("/")[0]
        welcome = (
            hmac.compare_digest(given.encode(errors="replace"), key.encode())
            and headers.getlist("host") == [host]
            and set(headers.getlist("origin")) <= {f"http://{host}"}
        )
        refusal = PlainTextResponse("Open the address that phical printed when it started.", 403)
        await (app if welcome else refusal)(scope, receive, with_headers)

    return checked
