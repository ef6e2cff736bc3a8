import subprocess

from rwa.base import child

WAITING = """
import os, time
from rwa.base.child import follow_parent
follow_parent(lambda: print("warned", flush=True))
print(os.path.samestat(os.fstat(0), os.stat(os.devnull)), flush=True)
time.sleep(600)
"""


def test_a_child_follows_its_parent_and_leaves_standard_input_to_libraries(tmp_path, monkeypatch):
    (tmp_path / "waiting.py").write_text(WAITING)
    monkeypatch.syspath_prepend(tmp_path)
    process = child.start("waiting", stdout=subprocess.PIPE)
    try:
        assert process.stdout.readline().strip() == b"True"
        process.stdin.close()
        assert (process.stdout.read().strip(), process.wait()) == (b"warned", 1)
    finally:
        child.end(process)
