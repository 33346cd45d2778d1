"""What goes wrong on a Dask cluster is said, in bounded time. Every cluster here is the test's own, on loopback."""

import subprocess
import sys
import threading
import time
from importlib import metadata

import pytest

import nonpar_cas as npc
from nonpar_cas.tables import executors, table

distributed = pytest.importorskip("distributed")

SIZES = range(1, 9), range(1, 9)
WITHOUT_THE_PACKAGE = """
import asyncio, sys
sys.modules["nonpar_cas"] = None
from distributed import Scheduler
async def serve():
    async with Scheduler(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0") as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""


@pytest.fixture
def scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "_POLL_SECONDS", 0.02)
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    options = {"processes": False, "protocol": "tcp", "threads_per_worker": 1, "local_directory": tmp_path}
    with distributed.LocalCluster(n_workers=0, **options, **loopback) as cluster:
        yield cluster


def test_the_only_worker_dies_and_the_checkpoint_is_kept(scheduler, monkeypatch, tmp_path):
    said, kept = [], tmp_path / "kept"
    with executors.cluster(scheduler.scheduler_address, said.append) as executor:
        threading.Timer(0.1, scheduler.scale, [1]).start()
        with npc.limits(seconds=1e-9):  # The worker joins late, and refuses all but the least.
            table("mann-whitney", SIZES, executor=executor, checkpoint=kept)
        before = kept.read_bytes()
        monkeypatch.setattr(executors, "_PATIENCE_SECONDS", 0.2)
        scheduler.scale(0)
        while scheduler.scheduler.workers:
            time.sleep(0.01)
        with pytest.raises(ChildProcessError, match=r"no worker for 0\.2 s.*goes on from the finished cells"):
            table("mann-whitney", SIZES, executor=executor, checkpoint=kept)
    assert ["60 s" in said[0], "0.2 s" in said[1]] == [True, True]
    assert kept.read_bytes() == before
    assert table("mann-whitney", SIZES, checkpoint=kept).cells == table("mann-whitney", SIZES).cells


@pytest.mark.parametrize(("release", "cause"), [("0.0.1", "has '0.0.1'"), (None, "lacks it")])
def test_a_worker_that_joins_later_with_another_release_or_none(scheduler, monkeypatch, release, cause):
    true_version = metadata.version

    def version(name):
        return (release or true_version("no-such-package")) if name == "nonpar-cas" else true_version(name)

    with executors.cluster(scheduler.scheduler_address, print) as executor:
        monkeypatch.setattr(metadata, "version", version)
        scheduler.scale(1)
        with pytest.raises(
            npc.InputError, match=rf"worker at tcp://127.0.0.1:\d+ needs nonpar-cas .*{cause}"
        ):
            table("sign", [5, 6], executor=executor)


def test_a_scheduler_needs_no_package_and_its_loss_is_told(tmp_path):
    command = [sys.executable, "-c", WITHOUT_THE_PACKAGE]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        try:
            address = process.stdout.readline().decode().strip()
            with executors.cluster(address, print) as executor:
                options = {
                    "host": "127.0.0.1",
                    "dashboard_address": "127.0.0.1:0",
                    "local_directory": tmp_path,
                }
                worker = executor._client.sync(_started, address, options)
                assert table("runs", SIZES, executor=executor).cells == table("runs", SIZES).cells
                with pytest.raises(npc.InputError, match="m must"):
                    executor.submit(npc.mann_whitney, -1, 2).result()
                executor._client.sync(worker.close)
                waiting = executor.submit(abs, -1)
                process.kill()
                with pytest.raises(ChildProcessError, match="scheduler was lost"):
                    waiting.result(timeout=60)
        finally:
            process.kill()


async def _started(address, options):
    return await distributed.Worker(address, nthreads=1, **options)


def test_windows_takes_no_more_than_61_jobs(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(npc.InputError, match="from 1 to 61 on Windows, not 62"):
        executors.Processes(62)
