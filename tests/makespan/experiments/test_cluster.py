import multiprocessing
import socket
import sys
import time

import pytest

from orsched import InputError, MissingExtraError
from orsched.makespan.experiments import cluster
from orsched.makespan.experiments.cluster import executor_at, local_processes
from orsched.makespan.experiments.experiment import compare
from orsched.makespan.generator import generate
from orsched.planning.multistart import multistart

PROBLEM = generate(20, operating_rooms=2)


def test_a_dask_cluster_finishes_the_work_after_losing_a_busy_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    pytest.importorskip("scipy")
    local = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    lost = []

    def kill_a_worker(done, _):
        if done and not lost:
            nanny = max(local.workers.values(), key=lambda nanny: len(queue(nanny)))
            lost.extend(queue(nanny))
            nanny.status = distributed.core.Status.closing_gracefully  # Or it starts a new worker.
            (process,) = (p for p in multiprocessing.active_children() if p.pid == nanny.pid)
            process.kill()

    def queue(nanny):
        return list(local.scheduler.workers[nanny.worker_address].processing)

    with local, executor_at(local.scheduler_address) as executor:
        options = {"runs": 8, "time_limit": 0.15, "folder": tmp_path, "progress": kill_a_worker}
        comparison = compare(PROBLEM, ["sweep"], executor=executor, **options)
        assert lost
        assert len(local.scheduler.workers) == 1
        spread = multistart(PROBLEM, 3, executor=executor, evaluations=30)
    assert [run.seed for run in comparison.runs] == list(range(1, 9))
    assert len(list((tmp_path / "runs").iterdir())) == 8
    assert spread.schedule == multistart(PROBLEM, 3, evaluations=30).schedule


def test_a_scheduler_that_does_not_answer_is_an_input_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Reserved, but not listening.
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach.*{address}"), executor_at(address):
            pass


def test_a_scheduler_needs_the_dask_extra_and_an_address(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(MissingExtraError, match='"dask"'), executor_at("unused"):
        pass
    with pytest.raises(InputError, match="address"), executor_at(""):
        pass


def test_local_processes_give_the_same_result_and_stop_at_once_on_ctrl_c():
    with pytest.raises(KeyboardInterrupt), local_processes(1) as pool:
        spread = multistart(PROBLEM, 2, executor=pool, evaluations=30)
        endless = pool.submit(time.sleep, 600)
        raise KeyboardInterrupt
    assert endless.exception() is not None
    assert spread.schedule == multistart(PROBLEM, 2, evaluations=30).schedule


def test_a_run_after_a_cancelled_one_fails_too_when_the_processes_end():
    with pytest.raises(KeyboardInterrupt), local_processes(1) as pool:
        *_, dropped, last = [pool.submit(time.sleep, 600) for _ in range(10)]
        assert dropped.cancel()
        raise KeyboardInterrupt
    assert last.exception(timeout=5) is not None
