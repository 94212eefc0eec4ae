"""Finds the `paim` command, and runs it as a child that reads and writes one JSON object a line."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any
from urllib.parse import urlparse
from urllib.request import url2pathname

Json = dict[str, Any]

_MAIN = Path("dist", "services", "cli", "main.js")
_HOW_TO_GET = (
    "cannot find the `paim` command. Install Node.js 20.19 or later, run `npm run build` in a clone of PAIM, "
    f"and set PAIM_BIN to {_MAIN} in that clone; or put `paim` on the PATH with `npm link`"
)
_BAD_INPUT = 2


class PaimError(RuntimeError):
    """`paim` could not be started, or it failed. The text is what it said."""


class InputError(PaimError, ValueError):
    """`paim` refused an option or a file."""


def find_paim() -> list[str]:
    """The words that start `paim`: from PAIM_BIN, the clone that this package came from, or the PATH."""
    if given := os.environ.get("PAIM_BIN"):
        if not Path(given).is_file():
            raise PaimError(f"PAIM_BIN is {given}, which is not a file")
        return _words(Path(given).absolute())
    for clone in _clones():
        if (clone / _MAIN).is_file():
            return _words(clone / _MAIN)
    if on_path := shutil.which("paim"):
        return [on_path]
    raise PaimError(_HOW_TO_GET)


def _clones() -> Iterator[Path]:
    yield Path(__file__).resolve().parents[2]
    # pip notes the folder that it installed from.
    with contextlib.suppress(metadata.PackageNotFoundError):
        origin = json.loads(metadata.distribution("paim").read_text("direct_url.json") or "{}")
        if "dir_info" in origin:
            yield Path(url2pathname(urlparse(origin["url"]).path)).parent


def _words(program: Path) -> list[str]:
    if program.suffix != ".js":
        return [str(program)]
    node = shutil.which("node")
    if node is None:
        raise PaimError(f"{program} needs Node.js 20.19 or later, and `node` is not on the PATH")
    return [node, str(program)]


def flags(**options: object) -> list[str]:
    """`platoon_size=3` becomes `--platoon-size=3`, and True a bare flag. None and False are left out."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif isinstance(value, Mapping):
            words.append(f"{flag}={json.dumps(dict(value))}")
        elif value is not None and value is not False:
            words.append(f"{flag}={value}")
    return words


class Child:
    """A running `paim` command. Use it in a `with` block, which ends it.

    Its log is copied to this process's stderr unless `quiet`. Ctrl-C does not reach it: it stops in good
    order when its stdin closes, which also happens if this process is killed.
    """

    def __init__(
        self, args: Sequence[str], *, env: Mapping[str, str] | None = None, quiet: bool = False
    ) -> None:
        try:
            self._process = subprocess.Popen(
                [*find_paim(), *args],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env={**os.environ, **(env or {})},
                encoding="utf-8",
                errors="replace",
                start_new_session=True,
            )
        except OSError as error:
            raise PaimError(f"cannot start paim: {error}") from error
        assert self._process.stdin and self._process.stdout and self._process.stderr
        self._stdin = self._process.stdin
        self._sending = threading.RLock()
        self._lines: SimpleQueue[str | None] = SimpleQueue()
        self._last_words: deque[str] = deque(maxlen=12)
        self._log = threading.Thread(target=self._read_log, args=(self._process.stderr, quiet), daemon=True)
        self._log.start()
        threading.Thread(target=self._read_output, args=(self._process.stdout,), daemon=True).start()

    def __enter__(self) -> Child:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[Json]:
        while (message := self.receive()) is not None:
            yield message

    def send(self, message: Mapping[str, object]) -> None:
        """Any thread may call this. If the child has ended, the next `receive` says why."""
        line = json.dumps(message)
        with self._sending, contextlib.suppress(OSError, ValueError):
            self._stdin.write(line + "\n")
            self._stdin.flush()

    def receive(self, timeout_s: float | None = None) -> Json | None:
        """The next message, or None once the child has exited with 0.

        Raises PaimError if it failed, and TimeoutError if nothing comes in time.
        """
        try:
            line = self._lines.get(timeout=timeout_s)
        except Empty:
            raise TimeoutError(f"paim said nothing for {timeout_s} s") from None
        if line is None:
            self._lines.put(None)
            self._check_exit()
            return None
        with contextlib.suppress(ValueError):
            if isinstance(message := json.loads(line), dict):
                return message
        raise PaimError(f"paim wrote a line that is no JSON object: {line.strip()[:200]}")

    def close_input(self) -> None:
        """Asks the child to end. What it still writes can be received."""
        with self._sending, contextlib.suppress(OSError):
            self._stdin.close()

    def close(self, grace_s: float = 10) -> None:
        """Asks the child to end, and kills it if that takes longer than `grace_s`."""
        self.close_input()
        try:
            self._process.wait(grace_s)
        except subprocess.TimeoutExpired:
            pass
        finally:
            self._process.kill()
            self._process.wait()

    def _check_exit(self) -> None:
        code = self._process.wait()
        if code == 0:
            return
        self._log.join(1)
        lines = list(self._last_words)
        # The command ends with its reason, which may run to several lines.
        starts = [i for i, line in enumerate(lines) if line.startswith(("paim: ", "error: "))]
        said = "".join(lines[starts[-1] if starts else 0 :]).removeprefix("paim: ").strip()
        raise (InputError if code == _BAD_INPUT else PaimError)(said or f"paim exited with {code}")

    def _read_output(self, stream: IO[str]) -> None:
        with stream:
            for line in stream:
                self._lines.put(line)
        self._lines.put(None)

    def _read_log(self, stream: IO[str], quiet: bool) -> None:
        with stream:
            for line in stream:
                self._last_words.append(line)
                if not quiet:
                    # The child would block on a full pipe if a closed stderr ended this thread.
                    with contextlib.suppress(OSError, ValueError):
                        sys.stderr.write(line)
