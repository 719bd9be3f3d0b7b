"""The app's end of the pipes to one worker process."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import bloodmodel


class Process:
    def __init__(
        self, on_reply: Callable[["Process", str, bytes], None], on_exit: Callable[["Process"], None]
    ) -> None:
        # -P keeps the current folder off the path; a clone that is not installed is put on it.
        home = Path(bloodmodel.__file__).parent.parent
        paths = [str(home)] * (home / "pyproject.toml").is_file() + [os.environ.get("PYTHONPATH", "")]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
        command = [sys.executable, "-P", "-m", "bloodmodel.workspace.worker"]
        self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self.is_killed = False
        self._writer = ThreadPoolExecutor(1)
        threading.Thread(target=self._listen, args=(on_reply, on_exit), daemon=True).start()

    def send(self, message: Any) -> None:
        content = pickle.dumps(message)

        def write() -> None:
            assert self._child.stdin
            with suppress(OSError, ValueError):  # a dead process is `_listen`'s to report
                self._child.stdin.write(content)
                self._child.stdin.flush()

        # A worker that is still starting does not read yet, and the page must not wait for it.
        self._writer.submit(write)

    def kill(self) -> None:
        self.is_killed = True
        self._child.kill()

    def _listen(
        self, on_reply: Callable[["Process", str, bytes], None], on_exit: Callable[["Process"], None]
    ) -> None:
        assert self._child.stdin
        assert self._child.stdout
        try:
            with suppress(EOFError, pickle.UnpicklingError, OSError):
                while True:
                    on_reply(self, *pickle.load(self._child.stdout))
        finally:
            self._child.kill()
            self._child.wait()
            for pipe in (self._child.stdin, self._child.stdout):
                with suppress(OSError):
                    pipe.close()
            on_exit(self)
