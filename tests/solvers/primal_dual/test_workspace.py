from types import SimpleNamespace

from byzsec.solvers.primal_dual import workspace
from byzsec.support.threads import Threads


def test_the_quicker_way_is_kept_and_the_other_tried_now_and_then(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(workspace, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    way = workspace.Sharing(Threads())

    def share_of_shared_rounds(shared_seconds):
        shared = []
        for _ in range(1000):
            with way.round():
                clock.now += shared_seconds if way.is_shared else 0.01
                shared.append(way.is_shared)
        return sum(shared[300:]) / 700

    assert 0.9 < share_of_shared_rounds(0.006) < 1
    assert 0 < share_of_shared_rounds(0.013) < 0.1
    assert share_of_shared_rounds(0.006) > 0.9
