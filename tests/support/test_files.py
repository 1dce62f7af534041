import os
import stat
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from processes import finished, posix_only

from byzsec.support.files import replacing, taking_turns, write_text

pytestmark = posix_only


def access(path):
    status = path.stat()
    return status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode)


@pytest.fixture
def shared(tmp_path):
    """A file of another group, and if we may of another owner."""
    (path := tmp_path / "file").write_text("old")
    groups = {4321} if os.getuid() == 0 else set(os.getgroups()) - {path.stat().st_gid}
    if not groups:
        pytest.skip("we belong to one group only")
    os.chown(path, os.getuid() or 1234, groups.pop())
    path.chmod(0o664)
    return path


def test_a_replaced_file_keeps_its_access_and_is_private_until_then(shared):
    before = access(shared)
    with replacing(shared) as scratch:
        assert access(scratch)[2] == 0o600
        scratch.write_text("new")
    assert (shared.read_text(), access(shared)) == ("new", before)


def test_a_group_that_cannot_be_kept_passes_on_no_rights(shared, monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    monkeypatch.setattr(os, "chown", refuse)
    write_text(shared, "new")
    assert access(shared)[2] == 0o644


def test_a_new_file_follows_the_umask(tmp_path):
    (tmp_path / "plain").touch()
    write_text(tmp_path / "new", "")
    assert access(tmp_path / "new") == access(tmp_path / "plain")


def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "link").symlink_to("file")
    for text in "first", "second":
        write_text(tmp_path / "link", text)
        assert ((tmp_path / "link").is_symlink(), (tmp_path / "file").read_text()) == (True, text)


@pytest.mark.slow
def test_processes_that_take_turns_lose_no_update_and_leave_no_lock(tmp_path):
    script = """
import time
from pathlib import Path
from byzsec.support.files import taking_turns
for _ in range(100):
    with taking_turns(count := Path("count")):
        before = int(count.read_text())
        time.sleep(0.002)
        count.write_text(str(before + 1))
"""
    (tmp_path / "count").write_text("0")
    with ThreadPoolExecutor(3) as pool:
        for _ in range(3):
            pool.submit(finished, [sys.executable, "-c", script], cwd=tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"count": "300"}


def test_an_interrupted_turn_leaves_no_lock(tmp_path):
    with pytest.raises(KeyboardInterrupt), taking_turns(tmp_path / "file"):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "words",
    [
        "solve -n 2 -o loop.json",
        "solve -n 2 -o loop.json/s.npz",
        "sweep -n 2 -o loop.json",
        "sweep -n 2 -o .",
        "verify loop.json",
        "evaluate -n 2 loop.json/r.py:rule",
    ],
)
def test_a_loop_of_links_is_one_line(words, byzsec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("loop.json").symlink_to("summary.csv")
    Path("summary.csv").symlink_to("loop.json")
    assert "symbolic links" in byzsec(words).refusal
