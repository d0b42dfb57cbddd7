"""Prefect's runner, which starts a process for each run that falls due."""

import asyncio
import signal
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import chdir, contextmanager
from contextvars import copy_context

from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner

_POLL_SECONDS = 3  # the longest that a replan from the UI waits to be picked up


@contextmanager
def running(deployments: Sequence[RunnerDeployment]) -> Iterator[Future[None]]:
    """Register the deployments and run what falls due. The future ends only if the runner fails."""
    runner = Runner(
        name="acsp",
        query_seconds=_POLL_SECONDS,
        prefetch_seconds=0,
        limit=len(deployments) + 2,  # runs that wait for volumes must not hold up a replan
        pause_on_shutdown=False,  # which would delete the coming runs
    )
    # Runs import from the working directory first, where a flows.py would shadow ours.
    with tempfile.TemporaryDirectory() as empty, chdir(empty), ThreadPoolExecutor(1) as thread:
        for deployment in deployments:
            runner.add_deployment(deployment)
        polling = thread.submit(copy_context().run, _poll, runner)
        try:
            yield polling
        finally:
            while not (runner.started or polling.done()):
                wait([polling], timeout=0.1)
            if not polling.done():
                runner.execute_in_background(runner.astop)


def _poll(runner: Runner) -> None:
    # The runs inherit this mask. Ctrl-C then reaches only us, and we cancel them in good order.
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    asyncio.run(runner.start())
