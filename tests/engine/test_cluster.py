import socket
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client, LocalCluster

import ruledsl
from ruledsl.engine import cluster as clusters


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        yield client


def test_a_job_outlives_a_worker_that_is_killed_in_the_middle_of_a_batch(client):
    job = [sys.executable, "-m", "ruledsl", "run", "ascent-sequences", "-n", "280"]
    pids = client.run(lambda: psutil.Process().pid)
    with subprocess.Popen([*job, "--cluster", client.scheduler.address], stdout=subprocess.PIPE) as process:
        while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
            assert process.poll() is None
            time.sleep(0.01)
        psutil.Process(pids[busy[0]]).kill()
        assert process.communicate()[0] == subprocess.check_output(job)
    assert process.returncode == 0


def test_a_dask_executor_works_from_python(client):
    rule = ruledsl.load("semi")
    assert ruledsl.count(rule, 300, executor=client.get_executor()) == ruledsl.count(rule, 300)


def test_an_error_in_the_rule_comes_back_with_its_position(client, cli):
    result = cli("run", "-e", "(1); (k) if k < 90 -> (k+1)", "-n", 100, "--cluster", client.scheduler.address)
    assert result.exit_code == 2
    assert ":1:6: for the label (90) at level 90" in result.stderr


def test_a_scheduler_that_is_not_there_gets_a_message(cli, monkeypatch):
    monkeypatch.setattr(clusters, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        result = cli("run", "semi", "--cluster", f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")
    assert result.exit_code == 2
    assert "no Dask scheduler answers" in result.stderr


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = cli("run", "semi", "--cluster", "tcp://127.0.0.1:1")
    assert (result.exit_code, result.stderr.count("\n")) == (3, 1)
    assert "`cluster`" in result.stderr
