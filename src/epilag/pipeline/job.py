"""The process that a rule starts: python -m epilag.pipeline.job LOG MODULE:FUNCTION PATH [JSON...]

It calls that function of this package, and copies what it says to the log and to the terminal.
"""

import faulthandler
import gc
import importlib
import io
import json
import re
import resource
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TextIO

from epilag.errors import EpilagError
from epilag.threads import pin_threads

FAILURE_MARK = "Failed: "
PROGRESS_SECONDS = 5.0
SILENCE_SECONDS = 30.0


class Relay(io.TextIOBase):
    """Passes on whole lines, and a progress bar as one line every few seconds.

    Bars that redraw themselves would garble a log, and each other on a shared terminal.
    """

    def __init__(self, log: TextIO, terminal: TextIO, label: str) -> None:
        self._log, self._terminal, self._label = log, terminal, label
        self._unfinished = ""
        self._last_shown = time.monotonic()

    def write(self, text: str) -> int:
        *lines, self._unfinished = (self._unfinished + text).split("\n")
        if "\r" in self._unfinished:
            self._unfinished = self._unfinished[self._unfinished.rindex("\r") :]
            if time.monotonic() - self._last_shown >= PROGRESS_SECONDS:
                lines.append(self._unfinished)
        for line in lines:
            if shown := re.sub(r".*\r|\x1b\[A", "", line).rstrip():
                self._show(shown)
        return len(text)

    @contextmanager
    def heartbeat(self, task: str) -> Iterator[None]:
        """While the block runs, break any long silence."""
        began, ended = time.monotonic(), threading.Event()

        def beat() -> None:
            while not ended.wait(SILENCE_SECONDS / 10):
                if time.monotonic() - self._last_shown >= SILENCE_SECONDS:
                    self._show(f"{task}: still running after {time.monotonic() - began:.0f} s")

        thread = threading.Thread(target=beat, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()

    def _show(self, line: str) -> None:
        # One write each, so that lines from several threads or jobs stay whole.
        for stream, text in ((self._log, line), (self._terminal, f"[{self._label}] {line}")):
            stream.write(f"{text}\n")
            stream.flush()
        self._last_shown = time.monotonic()


def failure_in(log: Path) -> str | None:
    """Why the job that wrote this log failed, if it did and could say."""
    _, mark, reason = f"\n{log.read_text(encoding='utf-8')}".rpartition(f"\n{FAILURE_MARK}")
    return reason.strip() if mark else None


def run(log_name: str, target: str, path: str, *arguments: str) -> int:
    log_file = Path(log_name)
    log_file.parent.mkdir(parents=True, exist_ok=True)
    module, function = target.split(":")
    began = time.monotonic()
    with log_file.open("w", encoding="utf-8") as log:
        relay = Relay(log, sys.stderr, log_file.parent.name)
        with redirect_stdout(relay), redirect_stderr(relay):
            try:
                stage = getattr(importlib.import_module(f"epilag.pipeline.{module}"), function)
                with relay.heartbeat(log_file.stem):
                    stage(Path(path), *map(json.loads, arguments))
            except EpilagError as error:
                print(f"\n{FAILURE_MARK}{error}")
                return 1
            except Exception as error:
                traceback.print_exc(file=log)
                print(
                    f"\n{FAILURE_MARK}a fault in epilag, {error!r}; the details are in {log_file}"
                )
                return 1
        print(f"Done in {time.monotonic() - began:.1f} s and {_peak_mb():.0f} MB.", file=log)
    return 0


def _peak_mb() -> float:
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_a_unit / 1e6


if __name__ == "__main__":
    pin_threads()
    faulthandler.enable()
    # Imports make many objects and little garbage: collecting rarely, and not at exit, saves time.
    gc.set_threshold(100_000)
    status = run(*sys.argv[1:])
    gc.freeze()
    sys.exit(status)
