"""The workbench's addresses. Work that takes time leaves the event loop for a thread."""

import asyncio
import time
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from phical.app import bench, view
from phical.app.study import Asked, Study, is_calibration, stamp
from phical.app.workspace import Workspace, require_size
from phical.errors import InputError, PhicalError
from phical.publish import pages
from phical.studyfile.document import read_document
from phical.words import Language, say

_GLANCE = 0.04
"""Seconds between looks at a study's files. A change counts once two looks agree."""
_PATIENCE = 1.5
"""Seconds after which the browser is told to ask again."""


class Posted(Asked):
    """A study, and whatever else one of the addresses needs."""

    quick: bool = False
    stamp: str = ""
    seen: str = ""
    save_as: str = ""
    specimen: str = ""


class Pages:
    """One method for each address."""

    def __init__(self, workspace: Workspace, lang: Language) -> None:
        self.workspace, self.lang, self.bench = workspace, lang, bench.Bench()

    def _lang(self, request: Request) -> Language:
        languages: dict[str, Language] = {"en": "en", "ja": "ja"}
        return languages.get(request.query_params.get("lang", ""), self.lang)

    async def _posted(self, request: Request) -> tuple[Study, Posted]:
        posted = Posted.model_validate_json(await request.body())
        return Study(self.workspace, posted), posted

    def _page(self, request: Request, template: str, **values: object) -> Response:
        lang = self._lang(request)
        other = request.url.include_query_params(lang="en" if lang == "ja" else "ja").query
        return HTMLResponse(view.render(template, lang, other=other, style=pages.stylesheet(), **values))

    def home(self, request: Request) -> Response:
        """List the calibration studies, a broken one too, and the raw files."""
        titles: dict[str, object] = {}
        for path in self.workspace.studies():
            titles[path.stem] = ""
            with suppress(InputError):
                document = read_document(path)
                title = document.values.get("title", "")
                titles[path.stem] = title.get(self._lang(request), "") if isinstance(title, dict) else title
                if not is_calibration(document):
                    del titles[path.stem]
        return self._page(request, "home.html", studies=titles, files=self.workspace.raw_files())

    def study(self, request: Request) -> Response:
        """Give the frame of a study's page."""
        name, files = request.query_params.get("name", ""), request.query_params.getlist("file") or [""]
        return self._page(request, "study.html", name=name, file=", ".join(files), stem=Path(files[0]).stem)

    async def look(self, request: Request) -> Response:
        """Run a study."""
        study, posted = await self._posted(request)
        return JSONResponse(await run_in_threadpool(self.bench.look, study, posted.quick))

    async def wait(self, request: Request) -> Response:
        """Answer when a study's files have changed and come to rest, or else after a while."""
        study, posted = await self._posted(request)
        paths, last, end = study.watched(), posted.stamp, time.monotonic() + _PATIENCE
        while time.monotonic() < end:
            if (now := stamp(paths)) == last != posted.stamp:
                return JSONResponse({"changed": True})
            last = now
            await asyncio.sleep(_GLANCE)
        return JSONResponse({"changed": False})

    async def specimen(self, request: Request) -> Response:
        """Show one specimen."""
        study, posted = await self._posted(request)
        return JSONResponse({"html": await run_in_threadpool(self.bench.specimen, study, posted.specimen)})

    async def save(self, request: Request) -> Response:
        """Write the changes into the study file, or a new study under a free name."""
        study, posted = await self._posted(request)
        return JSONResponse(
            {"seen": await run_in_threadpool(self.bench.save, study, posted.save_as, posted.seen)}
        )

    async def publish(self, request: Request) -> Response:
        """Run `phical run` on the saved study."""
        study, posted = await self._posted(request)
        return JSONResponse({"said": await run_in_threadpool(bench.publish, study, posted.stamp)})

    async def upload(self, request: Request) -> Response:
        """Copy a file into data/raw."""
        name = request.query_params.get("name", "")
        require_size(name, int(request.headers.get("content-length", 0)))
        return JSONResponse({"file": (await self.workspace.receive(name, request.stream())).name})

    def published(self, request: Request) -> Response:
        """Give a file that `phical run` wrote."""
        path = self.workspace.published(request.path_params["name"], request.path_params["file"])
        return FileResponse(path) if path.is_file() else PlainTextResponse("Not Found", 404)

    def refuse(self, request: Request, error: Exception) -> Response:
        """Say why a request cannot be met."""
        words = say(error.text, self._lang(request)) if isinstance(error, PhicalError) else "Bad Request"
        return PlainTextResponse(words, 400)


def application(workspace: Workspace, prefix: str, lang: Language) -> Starlette:
    """Return the workbench, with every address under `prefix`."""
    site = Pages(workspace, lang)
    actions = (site.look, site.wait, site.specimen, site.save, site.publish, site.upload)
    routes = [
        Route("/", site.home),
        Route("/study", site.study),
        *(Route(f"/{action.__name__}", action, methods=["POST"]) for action in actions),
        Route("/published/{name}/{file:path}", site.published),
        Mount("/static", StaticFiles(packages=[("phical.app", "static")])),
    ]
    refusals = dict.fromkeys((PhicalError, ValidationError, ClientDisconnect), site.refuse)
    return Starlette(routes=[Mount(prefix, routes=routes)], exception_handlers=refusals)
