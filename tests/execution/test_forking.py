import json
import os
import subprocess
import sys

import pytest

PROBE = """
import json, os, sys
from suc.execution.startup import start_command

def look():
    return os.getppid(), "suc.execution.preload" in sys.modules

if __name__ == "__main__":
    start_command(workers=2)
    from suc.execution.dask_client import dask_client

    with dask_client(1) as client:
        parent, preloaded = client.submit(look).result()
    print(json.dumps([parent != os.getpid(), preloaded, os.environ.get("PYTHONSAFEPATH")]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")
@pytest.mark.parametrize("socket_fits", [True, False])
def test_workers_are_forks_of_a_loaded_server_where_one_can_start(tmp_path, socket_fits):
    script, work, deep = tmp_path / "probe.py", tmp_path / "work", tmp_path / ("t" * 120)
    script.write_text(PROBE)
    work.mkdir()
    deep.mkdir()
    (work / "xarray.py").write_text("raise SystemExit('a file in the working folder was imported')")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    environment["TMPDIR"] = "/tmp" if socket_fits else str(deep)
    done = subprocess.run([sys.executable, script], cwd=work, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    forked, preloaded, safe_path = json.loads(done.stdout)
    assert forked == preloaded and safe_path is None
    assert forked or not socket_fits  # Some Pythons find a shorter path for the socket by themselves.
