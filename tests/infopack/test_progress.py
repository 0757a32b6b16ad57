import io
import time

from infopack.progress import terminal_progress


def test_terminal_progress_writes_few_plain_lines_to_a_pipe(monkeypatch):
    clock = [0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    out = io.StringIO()
    with terminal_progress("检测", out) as progress:
        for clock[0] in range(1, 11):
            progress(clock[0], 10)
    assert out.getvalue() == "检测  50% 5/10\n检测 100% 10/10\n"
