"""The command at a terminal, and under Ctrl-C."""

import os
import pty
import signal
import subprocess

import pytest
from conftest import BINARY

TABLE = "time_s,II (mV)\n0,1\n0.004,2\n"


@pytest.mark.parametrize(("answer", "status"), [(b"\n", 1), (b"y\n", 0)])
def test_a_file_is_replaced_at_a_terminal_only_after_a_yes(tmp_path, answer, status):
    (tmp_path / "a.csv").write_text(TABLE)
    (tmp_path / "b.csv").write_text("old")
    ours, theirs = pty.openpty()
    os.write(ours, answer)
    command = [BINARY, "convert", "a.csv", "b.csv"]
    done = subprocess.run(command, cwd=tmp_path, stdin=theirs, stderr=theirs, check=False)
    os.close(theirs)
    shown = b""
    while b"Replace b.csv?" not in shown:
        shown += os.read(ours, 1000)
    os.close(ours)
    assert done.returncode == status
    assert (tmp_path / "b.csv").read_text() == ("old" if status else TABLE)


def test_ctrl_c_leaves_the_old_record_or_the_new_and_nothing_else(tmp_path):
    (tmp_path / "a.hea").write_text("a 1 250\na.dat 16\n")
    (tmp_path / "a.dat").write_bytes(bytes(40_000_000))
    for name in ["b.hea", "b.dat"]:
        (tmp_path / name).write_text("old")
    command = [BINARY, "convert", "a.hea", "b.hea"]
    with subprocess.Popen(command, cwd=tmp_path, stdin=subprocess.DEVNULL) as running:
        while running.poll() is None and len(os.listdir(tmp_path)) == 4:
            pass
        running.send_signal(signal.SIGINT)
    assert sorted(os.listdir(tmp_path)) == ["a.dat", "a.hea", "b.dat", "b.hea"]
    are_old = {(tmp_path / name).stat().st_size == 3 for name in ["b.hea", "b.dat"]}
    assert are_old == {running.returncode == 130}
