"""What every request passes before Streamlit sees it: the host's name, the passphrase, and the browser's cookie."""

import asyncio
import hmac
import html
import re
import secrets
import unicodedata
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qs

from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bloodmodel.case.names import plain
from bloodmodel.language import best_for, current, say, say_in, speaking
from bloodmodel.workspace.hosts import (
    COOKIE,
    COOKIE_SECONDS,
    LANGUAGE_COOKIE,
    PASS_COOKIE,
    TOKEN,
    is_loopback,
    name_in,
)

_FORM = (Path(__file__).parent / "gate.html").read_text("utf-8")
_MOST_FORM_BYTES = 8192
_SECONDS_AFTER_A_MISS = 1
_HALF_SPACE = "\u200c"
_PRIVATE = {"Cache-Control": "no-store", "X-Frame-Options": "DENY"}


def _comparable(text: str) -> bytes:
    """The same for what looks the same on any keyboard.

    Phones add a space after a word. An Arabic layout has its own yeh, kaf and digits, and no half space.
    """
    words = plain(unicodedata.normalize("NFKC", text)).replace(_HALF_SPACE, " ").split()
    return (" ".join(words) or text).encode(errors="replace")  # never empty, as that would mean no passphrase


class Gate:
    def __init__(
        self, app: ASGIApp, is_on_loopback: bool, proxy_names: list[str], passphrase: str, port: int
    ) -> None:
        self.app, self.is_on_loopback, self.proxy_names = app, is_on_loopback, proxy_names
        self.passphrase = _comparable(passphrase)
        self.pass_cookie = f"{PASS_COOKIE}{port}"
        self.pass_ = secrets.token_hex(16)  # random, so that it tells nothing of the passphrase
        self._turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        connection = HTTPConnection(scope)
        if scope["type"] == "websocket":
            if self._knows_host(connection) and self._knows_origin(connection) and self._has_pass(connection):
                await self.app(scope, receive, _with_workshop_cookie(connection, send))
            else:
                await send({"type": "websocket.close", "code": 1008})
        elif not self._knows_host(connection):
            message = "bloodmodel does not answer to this name. Use localhost, or start it with --proxy URL."
            await PlainTextResponse(message, 400)(scope, receive, send)
        elif self._has_pass(connection) and not _is_the_form(connection):
            await self.app(scope, receive, send)
        else:
            await (await self._ask(Request(scope, receive)))(scope, receive, send)

    def _knows_host(self, connection: HTTPConnection) -> bool:
        """A web page can point a name of its own at this computer, and would then be let in as if it were local."""
        name = name_in(connection.headers.get("host", ""))
        return not self.is_on_loopback or is_loopback(name) or name in self.proxy_names

    def _knows_origin(self, connection: HTTPConnection) -> bool:
        """Given any other, Streamlit would look up this computer's public address before it refused."""
        origin = connection.headers.get("origin")
        return (
            origin is None
            or origin.partition("://")[2] == connection.headers.get("host")
            or name_in(origin) in self.proxy_names
        )

    def _has_pass(self, connection: HTTPConnection) -> bool:
        sent = connection.cookies.get(self.pass_cookie, "").encode(errors="replace")
        return not self.passphrase or hmac.compare_digest(sent, self.pass_.encode())

    async def _ask(self, request: Request) -> Response:
        with speaking(_language_of(request)):
            if _is_the_form(request):
                return await self._try_passphrase(request)
            if "text/html" not in request.headers.get("accept", ""):
                return PlainTextResponse(say("Reload the page, and enter the passphrase."), 401, _PRIVATE)
            notice = ""
            if self.pass_cookie in request.cookies:  # it is from before a restart
                notice = say("The app has been restarted. Enter the passphrase again to go on with your workshop.")
            return HTMLResponse(_form(notice), 401, _PRIVATE)

    async def _try_passphrase(self, request: Request) -> Response:
        entry = await _entry(request)
        async with self._turns[request.client.host if request.client else ""]:  # guesses go one at a time
            if not (self._has_pass(request) or hmac.compare_digest(_comparable(entry), self.passphrase)):
                await asyncio.sleep(_SECONDS_AFTER_A_MISS)
                problem = say("That is not the passphrase. Check its capitals, or ask the facilitator.")
                return HTMLResponse(_form(problem), 401, _PRIVATE)
        # A relative address keeps the page and its link, whatever a proxy has done to the rest.
        response = Response(None, 303, {"Location": f"?{request.scope['query_string'].decode('latin-1')}"})
        response.set_cookie(self.pass_cookie, self.pass_, httponly=True, secure=request.scope["scheme"] == "https")
        return response


def _language_of(request: Request) -> str:
    browsers = re.split("[,;]", request.headers.get("accept-language", ""))[0]
    return best_for([request.query_params.get("lang"), request.cookies.get(LANGUAGE_COOKIE), browsers])


def _form(problem: str) -> str:
    parts = {
        "code": current().code,
        "direction": "rtl" if current().is_rtl else "ltr",
        "label": say("Passphrase"),
        "about": say(
            "Plan a city's blood supply for an earthquake. The facilitator has this workshop's passphrase."
        ),
        "button": say_in("passphrase", "Enter"),
        "problem": problem,
    }
    return re.sub(r"{(\w+)}", lambda name: html.escape(parts[name[1]], quote=False), _FORM)


def _is_the_form(connection: HTTPConnection) -> bool:
    """Also from a second tab that was opened before the first was let in."""
    kind = connection.headers.get("content-type", "")
    return connection.scope["method"] == "POST" and kind.startswith("application/x-www-form-urlencoded")


async def _entry(request: Request) -> str:
    body = b""
    with suppress(ClientDisconnect):
        async for part in request.stream():
            if len(body := body + part) > _MOST_FORM_BYTES:
                return ""
    return parse_qs(body.decode(errors="replace")).get("passphrase", [""])[0]


def _with_workshop_cookie(connection: HTTPConnection, send: Send) -> Send:
    """Safari drops a cookie that a script has set after a week, so the server sets it.

    It does so on the websocket: a page that is opened from another site comes without the cookie that it has.
    """
    if not re.fullmatch(TOKEN, token := connection.cookies.get(COOKIE, "")):
        token, headers = secrets.token_hex(16), MutableHeaders(scope=connection.scope)
        headers["cookie"] = f"{headers.get('cookie', '')}; {COOKIE}={token}"
    cookie = f"{COOKIE}={token}; Path=/; Max-Age={COOKIE_SECONDS}; SameSite=Strict; HttpOnly"

    async def send_with_cookie(message: Message) -> None:
        if message["type"] == "websocket.accept":
            message["headers"] = [*(message.get("headers") or ()), (b"set-cookie", cookie.encode())]
        await send(message)

    return send_with_cookie
