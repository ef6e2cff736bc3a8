import os
import subprocess
import sys

import pytest


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", str(tmp_path / "scheduler.json")]
    dask = [sys.executable, "-m", "dask"]
    commands = [[*dask, "scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", *shared]]
    commands += [[*dask, "worker", "--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0", *shared]] * 2
    env = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
    processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL, env=env) for command in commands]
    try:
        with distributed.Client(scheduler_file=shared[-1], timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, processes[::-1]
    finally:
        for process in processes:
            process.kill()
            process.wait()
