import sys

import pytest
from processes import command, finished

from byzsec.support import machine
from byzsec.support.machine import cgroup_cores, cgroup_limits


@pytest.mark.parametrize(
    ("line", "folder", "name"),
    [
        ("0::/slurm/job_7/step_0", "", "memory.max"),
        ("3:cpu:/other\n4:memory:/slurm/job_7/step_0", "memory", "memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_any_enclosing_control_group_counts(line, folder, name, tmp_path):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(line + "\n")
    limits = {"slurm": 9000, "slurm/job_7": 2000, "slurm/job_7/step_0": "max", "slurm/job_8": 5}
    for group, limit in limits.items():
        (place := tmp_path / "sys/fs/cgroup" / folder / group).mkdir(parents=True)
        (place / name).write_text(f"{limit}\n")
    assert sorted(cgroup_limits(tmp_path)) == [2000, 9000]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(("quota", "cores"), [(20_000, 1), (125_000, 3), (None, 8)])
def test_the_cpu_quota_of_any_enclosing_group_counts(version, quota, cores, tmp_path, monkeypatch):
    line, mount = ("3:cpuacct,cpu:/a/b/c", "cpu") if version == 1 else ("0::/a/b/c", "")
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(f"5:cpuset:/other\n{line}\n")
    for group, time in {"a": 400_000, "a/b": quota, "a/b/c": None, "other": 1000}.items():
        (place := tmp_path / "sys/fs/cgroup" / mount / group).mkdir(parents=True)
        if version == 1:
            (place / "cpu.cfs_quota_us").write_text(f"{time or -1}\n")
            (place / "cpu.cfs_period_us").write_text("50000\n")
        else:
            (place / "cpu.max").write_text(f"{time or 'max'} 50000\n")
    monkeypatch.setattr(machine, "cgroup_cores", lambda: cgroup_cores(tmp_path))
    for present in 2, 64:
        monkeypatch.setattr("os.sched_getaffinity", lambda _, n=present: range(n), raising=False)
        assert machine.available_cores() == min(cores, present)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces it")
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_a_game_past_ulimit_is_refused_at_once(flag, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # Each thread maps its own buffers.
    limited = ["sh", "-c", f'ulimit {flag} 1500000; exec "$@"', "sh"]
    done = finished(limited + command("solve -n 4 --slots 200 --time-limit 1"))
    assert (done.returncode, "would fit" in done.stderr) == (2, True)
