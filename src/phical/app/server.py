"""Listening on this machine alone, at an address that holds a random key."""

import secrets
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from phical.app.guard import guarded
from phical.app.routes import application
from phical.app.workspace import Workspace
from phical.errors import Fault, InputError, OutputError, msg, system_cause
from phical.words import Language, say, tr


class Server:
    """The workbench, bound to a port. With port 0 the system chooses a free one."""

    def __init__(self, workspace: Path, port: int = 0, lang: Language = "en") -> None:
        if not (workspace / "pipelines").is_dir():
            cause = msg(
                "there is no pipelines folder here. Start in a workspace, or make one with `phical init`."
            )
            raise InputError(Fault(cause, str(workspace.absolute())))
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            raise OutputError(Fault(system_cause(error), f"127.0.0.1:{port}")) from None
        host, key = f"127.0.0.1:{self._socket.getsockname()[1]}", secrets.token_urlsafe(24)
        self.address = f"http://{host}/{key}/"
        app = guarded(application(Workspace(workspace), f"/{key}", lang), host, key)
        quiet = uvicorn.Config(app, log_level="warning", lifespan="off", ws="none", proxy_headers=False)
        self._server = uvicorn.Server(quiet)

    def run(self) -> None:
        """Answer requests until `stop` or Ctrl+C."""
        with self._socket, suppress(KeyboardInterrupt):
            self._server.run([self._socket])

    def stop(self) -> None:
        """Have `run` return."""
        self._server.should_exit = True


def serve(workspace: Path, port: int = 0, browser: bool = True, lang: Language = "en") -> None:
    """Print the workbench's address, open it in a browser if asked, and serve until Ctrl+C."""
    server = Server(workspace, port or 0, lang)
    print(
        say(tr("The workbench is at this address. Ctrl+C stops it."), lang),
        server.address,
        sep="\n",
        flush=True,
    )
    if browser:
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    server.run()
