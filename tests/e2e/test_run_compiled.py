"""`lcdfbctl run` with a program that is compiled for the same machine, so also on the ARM ports."""

import re
import subprocess

from cli.programs import dots, running
from support.daemon import PATIENCE_S


def test_a_c_program_finds_the_device_through_every_function_of_libc(simulate):
    daemon = simulate("ssd1306")
    with running(daemon, "lcdfbctl", "run", "--", daemon.build / "bin/fbdev_client") as run:
        assert run.stdout.readline() == b"drawn\n", run.stderr.read()
        assert daemon.glass() == (b"\xff" * 8 + bytes(8)) * 64
        run.stdin.close()
        assert run.wait(PATIENCE_S) == 0
    assert dots(daemon).getbbox() is None


def test_the_preloaded_library_needs_only_libc(build):
    table = subprocess.check_output(["readelf", "-d", build / "lib/liblcdfb-fbdev.so"], text=True)
    assert [name for name in re.findall(r"NEEDED.*\[(.*)\]", table)
            if not name.startswith("ld-linux")] == ["libc.so.6"]
