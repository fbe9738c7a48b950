"""What is in the package, and the last release's clients against this build's daemon."""

import json
import os
import random
import subprocess
import sys

import pytest

from cli import real_programs
from support.daemon import PATIENCE_S, Daemon, eventually
from support.links import dead_links

FRAME = random.Random(1).randbytes(1024)
BLANK = bytes(1024)

# These two put a white surface on the top eight rows, and commit it again for each line of input.
C_CLIENT = """
#include <lcdfb.h>
#include <stdio.h>
#include <string.h>

int main(void) {
  lcdfb_panel* panel = lcdfb_open(NULL, NULL);
  if (!panel || lcdfb_text(panel, "") < 0) return 1;
  lcdfb_surface* bar = lcdfb_surface_create(panel, 0, 0, 1, 0, 8, LCDFB_FORMAT_GRAY8);
  if (!bar) return 2;
  memset(lcdfb_surface_pixels(bar), 255, 8 * lcdfb_surface_stride(bar));
  for (char line[8]; fgets(line, sizeof(line), stdin); fflush(stdout)) {
    puts(lcdfb_surface_commit(bar) < 0 ? lcdfb_error() : "shown");
  }
  lcdfb_close(panel);
}
"""
PYTHON_CLIENT = """
import lcdfb, sys
with lcdfb.Panel() as panel:
    bar = panel.surface(z=1, height=8, format="gray8")
    bar.pixels[:] = b"\\xff" * len(bar.pixels)
    for line in sys.stdin:
        bar.commit()
        print("shown", flush=True)
"""


def unpack(deb, folder):
    subprocess.run(["dpkg-deb", "-x", deb, folder], check=True)
    return folder / "usr"


@pytest.fixture(scope="module")
def released(released_deb, tmp_path_factory):
    return unpack(released_deb, tmp_path_factory.mktemp("released"))


@pytest.fixture
def daemon(simulate, released, monkeypatch):
    """Programs that are started from now on find it, and the released Python package."""
    running = simulate()
    monkeypatch.setenv("LCDFB_SOCKET", str(running.socket))
    monkeypatch.setenv("PYTHONPATH", str(released / "lib/python3/dist-packages"))
    return running


def run(*command, stdin=b""):
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True,
                          timeout=PATIENCE_S).stdout


def assert_keeps_a_bar_through_a_restart(daemon, command, **env):
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
                          env={**os.environ, **env}) as client:
        def assert_shown():
            client.stdin.write(b"\n")
            assert client.stdout.readline() == b"shown\n"
            assert daemon.glass() == b"\xff" * 128 + BLANK[128:]

        assert_shown()
        daemon.reload()
        assert_shown()
        assert daemon.stop() == 0
        daemon.start()
        assert_shown()
    assert client.returncode == 0
    eventually(lambda: daemon.glass() == BLANK)


def test_the_packages_pages_have_no_dead_links(deb, tmp_path):
    assert dead_links(list(unpack(deb, tmp_path).rglob("*.md"))) == []


def test_the_package_and_its_programs_have_one_version(deb, tmp_path):
    version = run("dpkg-deb", "-f", deb, "Version").split()
    for program in (unpack(deb, tmp_path) / "bin").iterdir():
        assert run(program, "--version").split()[-1:] == version


@pytest.mark.parametrize("model", ["rx12864a1", "pirate-audio"])
def test_ffmpeg_qt_and_top_show_with_the_packages_programs(deb, tmp_path, folder, model):
    panel = f'[panel.main]\nmodel = "{model}"\nsimulate = true\n'
    with Daemon(unpack(deb, tmp_path), folder, panel) as packaged:
        for check in real_programs.CHECKS:
            check(packaged, folder)


def test_the_released_lcdfbctl_draws_sets_and_reads(daemon, released, tmp_path):
    def lcdfbctl(*arguments, **options):
        return run(released / "bin/lcdfbctl", *arguments, **options)

    lcdfbctl("play", "-", stdin=FRAME)
    assert daemon.glass() == FRAME
    lcdfbctl("snapshot", tmp_path / "glass.png")
    lcdfbctl("clear")
    assert daemon.glass() == BLANK
    lcdfbctl("show", tmp_path / "glass.png", "--dither", "none")
    assert daemon.glass() == FRAME

    lcdfbctl("text", "Hello")
    hello = daemon.glass()
    daemon.call("text", text="Hello")
    assert daemon.glass() == hello != FRAME
    assert "█" in lcdfbctl("watch").decode()
    lcdfbctl("notify", "Look", "--seconds", "600")
    lcdfbctl("sync")
    assert daemon.glass() != hello

    for command in "contrast 41", "contrast +2", "backlight 60", "reset", "power off":
        lcdfbctl(*command.split())
    status = json.loads(lcdfbctl("--json", "status"))["panels"][0]
    assert (status["contrast"], status["backlight"], status["power"]) == (43, 60, False)
    assert b"rx12864a1" in lcdfbctl("status")


def test_the_released_python_package_draws_sets_and_hears(daemon):
    run(sys.executable, "-c", """if True:
        import lcdfb, sys
        assert "released" in lcdfb.__file__
        with lcdfb.Panel() as panel:
            panel.subscribe("frame")
            panel.draw(sys.stdin.buffer.read())
            assert panel.next_event().type == "frame"
            panel.contrast(41)
        """, stdin=FRAME)
    assert (daemon.glass(), daemon.status()["contrast"]) == (FRAME, 41)


def test_the_released_python_package_keeps_its_surface(daemon):
    assert_keeps_a_bar_through_a_restart(daemon, [sys.executable, "-c", PYTHON_CLIENT])


@pytest.mark.parametrize("library", ["released", "new"])
def test_a_program_compiled_for_the_release_keeps_its_surface(
        daemon, released, build, tmp_path, library):
    linked, = released.glob("lib/*/liblcdfb.so")
    run("cc", "-o", tmp_path / "client", "-I", released / "include", "-x", "c", "-", "-x", "none",
        linked, stdin=C_CLIENT.encode())
    assert_keeps_a_bar_through_a_restart(
        daemon, [tmp_path / "client"],
        LD_LIBRARY_PATH=linked.parent if library == "released" else build / "lib")
