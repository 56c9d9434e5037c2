"""A real scheduler and worker processes, all on loopback."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.sweeps.dask_cluster import ClusterWatch
from tests.sweeps.variants import by_hand, held, in_any_form, process_of

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


@pytest.fixture
def client(tmp_path, request):
    with (
        distributed.LocalCluster(
            n_workers=getattr(request, "param", 2),
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",  # older workers would otherwise serve HTTP on every interface
            local_directory=tmp_path / "dask",
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def hosts_in_use():
    """Both ends of every socket of this process and its children."""
    own = psutil.Process()
    sockets = [one for process in (own, *own.children(recursive=True)) for one in process.net_connections("inet")]
    return {end.ip for one in sockets for end in (one.laddr, one.raddr) if end}


def test_every_scenario_arrives_although_a_worker_is_killed(client, tmp_path):
    scenarios = [{"signals": str(tmp_path), "cost": cost, "hold": cost == 4} for cost in range(1, 9)]
    workers = set(client.run(os.getpid).values())
    assert hosts_in_use() == {"127.0.0.1"}

    def kill_one():
        try:
            victim = process_of(tmp_path, 4)
            assert victim in workers - {os.getpid()}
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        finally:
            (tmp_path / "go").touch()

    def measure(results):
        return results.flows.sum()

    with ThreadPoolExecutor(1) as thread:
        killing = thread.submit(kill_one)
        table = eg.sweep(held, scenarios, executor=client, measure=measure, out=tmp_path / "dask_out")
        killing.result()
    assert len(workers) == len(list(tmp_path.glob("4-*"))) == 2
    assert table["objective"].tolist() == approx([by_hand(cost) for cost in range(1, 9)])
    pd.testing.assert_frame_equal(table, eg.sweep(held, scenarios, workers=0, measure=measure, out=tmp_path / "serial"))
    client.wait_for_workers(2, timeout=120)  # so that none is still starting when the cluster closes


@pytest.mark.parametrize("client", [1], indirect=True)
def test_a_sweep_ends_when_the_last_worker_is_gone_for_good(client, monkeypatch):
    monkeypatch.setattr("energygraph.sweeps.dask_cluster._RESTART_TIME", 0.5)
    [nanny] = client.cluster.workers.values()

    async def stay_down():
        pass

    monkeypatch.setattr(nanny, "instantiate", stay_down)
    with pytest.warns(eg.EnergyGraphWarning, match="lost its last worker"):
        table = eg.sweep(in_any_form, {"form": ["die"]}, executor=client)
    assert table["objective"].isna().all()


def test_workers_that_are_replaced_without_end_are_given_up_but_a_queue_is_waited_for(monkeypatch):
    monkeypatch.setattr("energygraph.sweeps.dask_cluster._RESTART_TIME", -1)
    seen = iter([{}, {}, *({f"worker {number}": 1} for number in range(12))])
    watch = ClusterWatch(SimpleNamespace(nthreads=lambda: next(seen), cluster=None))
    assert watch.failure() is None
    monkeypatch.undo()
    assert [watch.failure() for _ in range(12)] == [None] * 11 + ["the Dask cluster lost 11 workers in a row"]
