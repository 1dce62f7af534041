import multiprocessing

import pytest
from fragile_tasks import die_unless_marked

from byzsec.algorithms import Dynkin
from byzsec.analysis import Attack, simulate
from byzsec.support.workers import WorkerDiedError, run_tasks


@pytest.mark.parametrize("workers", [0, 2])
def test_a_task_that_raises_stops_no_other(workers):
    results = dict(run_tasks(int, ["1", "x", "3"], workers=workers))
    assert (results[0], results[2]) == (1, 3)
    assert isinstance(results[1].error, ValueError)


def test_a_task_runs_again_when_its_worker_dies(tmp_path):
    results = dict(run_tasks(die_unless_marked, [tmp_path / "once", None, tmp_path], workers=2))
    assert (results[0], results[2]) == ("once", tmp_path.name)
    assert isinstance(results[1].error, WorkerDiedError)


def test_closing_ends_the_processes():
    results = run_tasks(abs, range(100), workers=2)
    next(results)
    results.close()
    assert not multiprocessing.active_children()


def test_a_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    job = Dynkin(), Attack("none", 2000), 150, 9
    with distributed.LocalCluster(
        n_workers=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        assert simulate(*job, scheduler=cluster.scheduler_address) == simulate(*job)
