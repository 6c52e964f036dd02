import errno
import io
import subprocess
import sys

import pytest

import lawlermoore as lm


def test_the_display_leaves_no_thread_and_no_start_method_behind():
    program = """
import multiprocessing, threading, lawlermoore as lm
lm.solve(lm.Instance([3, 3, 2, 2, 2], 2), "makespan", display=True)
multiprocessing.set_start_method("spawn")
import tqdm
print(threading.active_count(), tqdm.tqdm.monitor_interval > 0)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "objective 6" in done.stderr
    assert done.stdout == "1 True\n"


class Full(io.StringIO):
    def write(self, _text):
        raise OSError(errno.ENOSPC, "No space left on device")


def closed():
    stream = io.TextIOWrapper(io.BytesIO())
    stream.close()
    return stream


@pytest.mark.parametrize("has_tqdm", [True, False])
@pytest.mark.parametrize("stream", [lambda: None, Full, closed], ids=["none", "full", "closed"])
def test_a_broken_standard_error_does_not_cost_the_schedule(capsys, has_tqdm, stream):
    with pytest.MonkeyPatch.context() as patch:
        if not has_tqdm:
            patch.setitem(sys.modules, "tqdm.auto", None)
        patch.setattr(sys, "stderr", stream())
        result = lm.solve(lm.Instance([3, 3, 2, 2, 2], 2), "makespan", display=True)
    assert result.objective == 6
    assert capsys.readouterr().out == ""
