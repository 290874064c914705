"""Progress and warnings on standard error."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

QUIET_SECONDS = 2.0
LOG_SECONDS = 10.0


class Status:
    """What a command is doing: one redrawn line on a terminal, occasional lines in a log."""

    def __init__(self) -> None:
        self._start = monotonic()
        self._state = ("starting", 0, 0)
        self._drawn = 0
        self._lock = threading.RLock()
        self._held: list[str] | None = []  # milestones, until the run has proved long
        self.warnings: list[str] = []

    def update(self, phase: str, done: int = 0, total: int = 0) -> None:
        self._state = (f"{phase} done", 0, 0) if 0 < total <= done else (phase, done, total)

    def announce(self, text: str) -> None:
        """A milestone gets a line that stays."""
        line = f"[{monotonic() - self._start:4.0f} s] {text}"
        with self._lock:
            if self._held is None:
                self.say(line)
            else:
                self._held.append(line)

    def warn(self, message: object, *_: object, **__: object) -> None:
        if (text := " ".join(str(message).split())) not in self.warnings:
            self.warnings.append(text)
            self.say(f"warning: {text}")

    def say(self, message: str) -> None:
        with self._lock:
            self._redraw("")
            print(message, file=sys.stderr, flush=True)

    @contextmanager
    def shown(self) -> Iterator[None]:
        """A thread does the drawing, since the longest phases cannot report from inside."""
        stop = threading.Event()
        thread = threading.Thread(target=self._watch, args=(stop,), daemon=True)
        thread.start()
        try:
            with warnings.catch_warnings():
                warnings.showwarning = self.warn
                yield
        finally:
            stop.set()
            thread.join()
            self._redraw("")

    def _watch(self, stop: threading.Event) -> None:
        logged_phase, logged_at, pause = "", 0.0, QUIET_SECONDS
        while not stop.wait(pause):
            with self._lock:
                for line in self._held or ():
                    self.say(line)
                self._held = None
            (phase, done, total), elapsed = self._state, monotonic() - self._start
            line = f"[{elapsed:4.0f} s] {phase}" + (f" {100 * done // total} %" if total else "")
            if sys.stderr.isatty():
                with self._lock:
                    self._redraw(line)
            elif phase != logged_phase or elapsed > logged_at + LOG_SECONDS:
                self.say(line)
                logged_phase, logged_at = phase, elapsed
            pause = 0.25 if sys.stderr.isatty() else 1.0

    def _redraw(self, line: str) -> None:
        if line or self._drawn:
            print(f"\r{'':{self._drawn}}\r{line}", end="", file=sys.stderr, flush=True)
        self._drawn = len(line)
