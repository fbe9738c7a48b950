"""`lcdfbctl monitor` on this machine. Its layouts have unit tests, and its service a guest's."""

import re
import signal
import socket

import pytest

from cli.programs import dots, reload_with, running, while_alive
from support.daemon import PATIENCE_S


def test_it_shows_this_machine_and_follows_a_reload(simulate):
    daemon = simulate("hd44780", 'size = "40x4"')
    with running(daemon, "lcdfbctl", "monitor") as monitor:
        while_alive(monitor, lambda: re.search(r"CPU.*%.*Load +\d", "\n".join(daemon.lines())))
        assert daemon.lines()[0].startswith(socket.gethostname().split(".")[0][:30])
        reload_with(daemon, model="pirate-audio")
        while_alive(monitor, lambda: len(set(dots(daemon).getdata())) > 20)


@pytest.mark.parametrize("model", ["rx12864a1", "ssd1322", "st7789"])
def test_it_keeps_to_its_place_and_leaves_when_it_is_stopped(simulate, model):
    daemon = simulate(model)
    with running(daemon, "lcdfbctl", "monitor", "--x", "20", "--y", "30", "--width", "100",
                 "--height", "32") as monitor:
        left, top, right, bottom = while_alive(monitor, lambda: dots(daemon).getbbox())
        assert 20 <= left < 25 and 30 <= top < 40 and 115 < right <= 120 and 50 < bottom <= 62
        monitor.terminate()
        assert monitor.wait(PATIENCE_S) == -signal.SIGTERM
    assert dots(daemon).getbbox() is None
