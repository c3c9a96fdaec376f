"""Time and memory limits: jobs run in forked workers that can be killed.

Forking, unlike spawning, needs no importable main module, so it works from notebooks and bare scripts.
"""

import os
import signal
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import Any

from prioq_sym.errors import InputError
from prioq_sym.turns import in_turn, while_waiting

DEFAULT_TIMEOUT = 30
DEFAULT_MEMORY = 2048

# A job yields ever better answers, so that the last one stands if the job is stopped.
Job = Callable[[], Iterable[Any]]

# Limits count CPU time, so that a busy machine changes no verdict. The clock only stops a job that waits.
_CLOCK_ALLOWANCE = 4
_RECURSION_LIMIT = 5000


@dataclass
class Outcome:
    """A job's last answer, why it was stopped if it was, and its complaint about its input."""

    answer: Any = None
    stopped: str = ""
    bad_input: str = ""


def run_limited(jobs: Sequence[Job], seconds: float, megabytes: int, workers: int = 1) -> Iterator[Outcome]:
    """The outcomes of `jobs`, in order. Each job has `seconds` of CPU time, and `megabytes` to allocate."""
    if not hasattr(os, "fork"):
        warnings.warn("this system cannot fork, so time and memory are not limited", stacklevel=2)
        yield from (in_turn(_run, job, lambda answer: None) for job in jobs)
        return
    count = min(workers, len(jobs))
    # Neighbouring jobs share cached values, so each worker takes a run of them.
    shares = [deque(range(len(jobs) * i // count, len(jobs) * (i + 1) // count)) for i in range(count)]
    pool = [_Worker(jobs, seconds, megabytes) for _ in shares]
    finished: dict[int, Outcome] = {}
    try:
        for index in range(len(jobs)):
            while index not in finished:
                for worker, share in zip(pool, shares, strict=True):
                    if worker.job is None and any(shares):
                        worker.start(share.popleft() if share else max(shares, key=len).pop())
                busy = [worker for worker in pool if worker.job is not None]
                patience = max(0, min(worker.deadline for worker in busy) - time.monotonic())
                while_waiting(wait, [worker.pipe for worker in busy], patience)
                for worker in busy:
                    finished.update(in_turn(worker.collect))
            yield finished.pop(index)
    finally:
        for worker in pool:
            worker.kill()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    pipe: Connection

    def __init__(self, jobs: Sequence[Job], seconds: float, megabytes: int) -> None:
        self.jobs, self.seconds, self.megabytes = jobs, seconds, megabytes
        self.pid = 0
        self.job: int | None = None

    def start(self, job: int) -> None:
        if not self.pid:
            in_turn(self._fork)  # the child stays in this turn for life
        self.job, self.answer, self.deadline = job, None, time.monotonic() + _CLOCK_ALLOWANCE * self.seconds
        self.pipe.send(job)

    def collect(self) -> dict[int, Outcome]:
        """The outcome of the current job, if it has one by now."""
        with suppress(EOFError, OSError):
            while self.pipe.poll():
                message = self.pipe.recv()
                if isinstance(message, Outcome):
                    return self._finish(message)
                self.answer = message
            if time.monotonic() < self.deadline:
                return {}
        stopped = f"the computation died, most likely at the memory limit of {self.megabytes} MiB"
        if self.kill() == signal.SIGVTALRM or time.monotonic() >= self.deadline:
            stopped = f"stopped at the time limit of {self.seconds:g} s"
        return self._finish(Outcome(self.answer, stopped))

    def kill(self) -> int:
        """End the process, and tell by which signal it ended: it may have died already."""
        status = 0
        if self.pid:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(self.pid, signal.SIGKILL)
                status = os.waitpid(self.pid, 0)[1]
            self.pipe.close()
            self.pid = 0
        return os.WTERMSIG(status)

    def _finish(self, outcome: Outcome) -> dict[int, Outcome]:
        job, self.job = self.job, None
        return {} if job is None else {job: outcome}

    def _fork(self) -> None:
        self.pipe, far_end = Pipe()
        sys.stdout.flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # a notebook's threads hold none of our locks
            self.pid = os.fork()
        if self.pid:
            far_end.close()
            return
        try:
            self.pipe.close()
            self._serve(far_end)
        finally:
            os._exit(0)

    def _serve(self, pipe: Connection) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
        sys.setrecursionlimit(_RECURSION_LIMIT)
        sys.set_int_max_str_digits(0)
        sys.stdout = sys.stderr
        while True:
            job = self.jobs[pipe.recv()]
            _limit_memory(self.megabytes)
            # This signal ends the process even inside a library's C code, and even if the parent is gone.
            signal.setitimer(signal.ITIMER_VIRTUAL, self.seconds)
            outcome = _run(job, pipe.send)
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            pipe.send(outcome)


def _run(job: Job, report: Callable[[Any], None]) -> Outcome:
    outcome = Outcome()
    try:
        for outcome.answer in job():
            report(outcome.answer)
    except InputError as error:
        outcome.bad_input = str(error)
    except MemoryError:
        outcome.stopped = "stopped at the memory limit"
    except Exception as error:
        outcome.stopped = f"stopped by {one_line(error)}"
    return outcome


def one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:300]


def _limit_memory(megabytes: int) -> None:
    import resource

    # Only Linux both tells the size of the address space and enforces a limit on it.
    with suppress(OSError, ValueError):
        inherited = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(resource.RLIMIT_AS, (inherited + (megabytes << 20), hard))
