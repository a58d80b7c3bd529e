"""The HTTP side: paths, the token, the cap on a body, and statuses. Workers do everything else."""

from __future__ import annotations

import asyncio
import contextlib
import functools
import hmac
import json
import zlib
from collections.abc import AsyncIterator
from importlib import resources

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from vrpmtw.base.version import VERSION
from vrpmtw.dropin.replies import Code, Document, encoded, refusal, reply
from vrpmtw.server.admission import screen
from vrpmtw.server.frames import Action
from vrpmtw.server.pool import Busy, Lost, Pool
from vrpmtw.server.settings import Settings

UPLOAD_SECONDS = 60.0
DRAIN_SECONDS = 5.0
SMALL_BODY = 2**17  # bytes that are parsed in a millisecond or two, and so hold up no other request

# The clients of openrouteservice post VROOM's requests to the last two of the first three.
_POSTS = {
    "/": Action.SOLVE,
    "/optimization": Action.SOLVE,
    "/vroom/v0": Action.SOLVE,
    "/check": Action.CHECK,
    "/offer": Action.OFFER,
}
_STATUS = {Code.OK: 200, Code.INTERNAL: 500, Code.INPUT: 400, Code.ROUTING: 500, Code.TOO_LARGE: 413}
_JSON = "application/json"


class Service:
    """Searches have one pool, and checks and offers another, so that a checkout never waits for a search."""

    def __init__(self, settings: Settings, token: str | None) -> None:
        self._settings, self._token = settings, token
        self._searches, self._quick = Pool(settings.workers, settings), Pool(settings.quick_workers, settings)
        self._description = json.loads((resources.files(__package__) / "openapi.json").read_bytes())
        self._description["info"]["version"] = VERSION
        posts = [
            Route(path, functools.partial(self._post, action), methods=["POST"])
            for path, action in _POSTS.items()
        ]
        self.app = Starlette(
            routes=[*posts, Route("/health", self._health), Route("/openapi.json", self._openapi)],
            middleware=[
                Middleware(CORSMiddleware, allow_origins=["*"], allow_methods=["*"], allow_headers=["*"])
            ],
            exception_handlers={HTTPException: _refuse},
        )

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with self._searches.running(), self._quick.running():
            yield

    async def _health(self, _: Request) -> Response:
        pools = {"searches": self._searches, "quick": self._quick}
        counts = {
            name: {"workers": pool.alive, "running": pool.working, "waiting": pool.admitted - pool.working}
            for name, pool in pools.items()
        }
        return Response(encoded(counts), media_type=_JSON)

    async def _openapi(self, request: Request) -> Response:
        self._authorise(request)
        return Response(encoded(self._description), media_type=_JSON)

    def _authorise(self, request: Request) -> None:
        """The clients of openrouteservice send their key without a scheme."""
        if self._token is None:
            return
        given = request.headers.get("authorization", "")
        given = given[7:].lstrip() if given[:7].lower() == "bearer " else given
        if not hmac.compare_digest(given.encode("latin-1"), self._token.encode()):
            message = "this server needs its token, in the header `Authorization: Bearer TOKEN`."
            raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})

    async def _post(self, action: Action, request: Request) -> Response:
        self._authorise(request)
        pool = self._searches if action is Action.SOLVE else self._quick
        try:
            with pool.place():
                body = await asyncio.wait_for(self._body(request), UPLOAD_SECONDS)
                work = asyncio.create_task(self._answer(pool, action, body))
                hang_up = asyncio.ensure_future(request.receive())
                try:
                    await asyncio.wait([work, hang_up], return_when=asyncio.FIRST_COMPLETED)
                finally:
                    hang_up.cancel()
                    if work.cancel():
                        await asyncio.wait([work])
                if work.cancelled():
                    raise ClientDisconnect
                code, answer = work.result()
        except ClientDisconnect:
            return Response(status_code=400)
        except asyncio.TimeoutError:
            raise HTTPException(408, f"the body did not arrive within {UPLOAD_SECONDS:g} s.") from None
        except Busy as error:
            raise HTTPException(503, str(error), {"Retry-After": "1"}) from None
        except Lost as error:
            raise HTTPException(500, str(error)) from None
        return Response(answer, _STATUS[Code(code)], media_type=_JSON)

    async def _body(self, request: Request) -> bytes:
        most = self._settings.max_megabytes * 2**20
        body = bytearray()
        if int(request.headers.get("content-length", 0)) <= most:
            while len(body) <= most and not _all_read(request):
                body += await _chunk(request)
            content = bytes(body)
            if len(body) <= most and (encoding := request.headers.get("content-encoding")):
                content = await asyncio.to_thread(_inflated, content, encoding.lower(), int(most) + 1)
            if len(content) <= most:
                return content
        raise HTTPException(413, f"the body is above this server's limit of {most / 2**20:g} MB.")

    async def _answer(self, pool: Pool, action: Action, body: bytes) -> tuple[int, bytes]:
        if action is Action.SOLVE:
            if len(body) > SMALL_BODY:
                code, answer = await self._quick.ask(Action.SCREEN, body)
            else:
                screened = reply(lambda: screen(body, self._settings))
                code, answer = screened["code"], encoded(screened)
            if code != Code.OK:
                return code, answer
        return await pool.ask(action, body)


def _inflated(body: bytes, encoding: str, most: int) -> bytes:
    """Its first `most` bytes. vroom-express takes these encodings too."""
    if encoding == "identity":
        return body
    if encoding not in ("gzip", "deflate"):
        raise HTTPException(415, "the body's Content-Encoding must be gzip or deflate, or left out.")
    try:
        return zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(body, most)  # with either header
    except zlib.error:
        raise HTTPException(400, f"the body is not valid {encoding}.") from None


def _all_read(request: Request) -> bool:
    return getattr(request.state, "all_read", False)


async def _chunk(request: Request) -> bytes:
    message = await request.receive()
    if message["type"] == "http.disconnect":
        raise ClientDisconnect
    request.state.all_read = not message.get("more_body")
    return bytes(message["body"])


async def _refuse(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    code = (
        Code.TOO_LARGE
        if error.status_code == 413
        else Code.INPUT
        if error.status_code < 500
        else Code.INTERNAL
    )
    return _Refusal(request, refusal(code, error.detail), error)


class _Refusal(Response):
    """Sent at once, but ended only after the rest of the body: a client still sending would see a reset."""

    def __init__(self, request: Request, document: Document, error: HTTPException) -> None:
        super().__init__(encoded(document), error.status_code, error.headers, _JSON)
        self._request = request

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
        await send({"type": "http.response.body", "body": self.body, "more_body": True})
        with contextlib.suppress(ClientDisconnect, asyncio.TimeoutError):
            await asyncio.wait_for(self._drain(), DRAIN_SECONDS)
        await send({"type": "http.response.body"})

    async def _drain(self) -> None:
        while not _all_read(self._request):
            await _chunk(self._request)
