"""`lcdfbctl terminal`, beside two other emulators: pyte and tmux."""

import contextlib
import os
import pty
import shlex
import signal
import subprocess
import termios
from pathlib import Path

import pyte
import pytest

from cli.programs import dots, driven, fails, reload_with, restart, running, while_alive
from support.daemon import PATIENCE_S, eventually

ENV = {"LC_ALL": "C.UTF-8", "PS1": "$ ", "LESSHISTFILE": "-", "HISTFILE": ""}
# The A02 ROM has all of ASCII.
WIDE = "hd44780", 'size = "40x4"\nrom = "a02"'


def terminal(daemon, script, *options, **more):
    return running(daemon, "lcdfbctl", "terminal", *options, "--", "sh", "-c", script, env=ENV,
                   **more)


def printing(daemon, text, *options):
    return terminal(daemon, f"printf {shlex.quote(text)}; exec sleep 600", *options)


def screen_of(daemon):
    shot = daemon.call("snapshot")
    cursor = shot["cursor"] and (shot["cursor"]["x"], shot["cursor"]["y"])
    return [line.rstrip() for line in shot["lines"]], cursor


def wait_for_lines(process, daemon, *lines):
    while_alive(process, lambda: screen_of(daemon)[0][:len(lines)] == list(lines))


def by_pyte(recording):
    screen = pyte.Screen(40, 4)
    pyte.ByteStream(screen).feed(recording.read_bytes())
    cursor = None if screen.cursor.hidden else (min(screen.cursor.x, 39), screen.cursor.y)
    return [line.rstrip() for line in screen.display], cursor


@contextlib.contextmanager
def replayed_in_tmux(recording):
    """Yields a function that gives its screen."""
    def tmux(*arguments):
        return subprocess.check_output(
            ["tmux", "-u", "-f", os.devnull, "-S", recording.parent / "tmux", *arguments],
            text=True)

    def screen():
        cursor = tmux("display", "-p", "#{cursor_x} #{cursor_y} #{cursor_flag}")
        x, y, shows = map(int, cursor.split())
        return tmux("capture-pane", "-p").splitlines(), (min(x, 39), y) if shows else None

    tmux("set", "-g", "status", "off", ";", "new", "-d", "-x", "40", "-y", "4",
         f"stty raw -echo; tail -c +1 -f {recording}")
    try:
        yield screen
    finally:
        tmux("kill-server")


PROGRAMS = {
    "top": ("top -d 600", b"", "PID"),
    "watch": ("watch -n 600 -d 'echo ------------ +++; echo two'", b"", "two"),
    "grep": ("printf '%040d\\n' 7 | grep --color=always 7; echo end; sleep 600", b"", "end"),
    "less": ("seq -f 'line %g of the file' 50 >file; less file",
             b"jj\x1b[B\x1b[B k/27\n", "line 29"),
    "bash": ("bash --norc", b"echo world\x01\x1b[C\x1b[C\x1b[C\x1b[C hello" + b" and more" * 4
             + b"\rls -d --color /\r\x1b[A\x1b[A\x7f\x7f\x7fnished", "wonished"),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_screen_is_that_of_other_emulators(simulate, folder, name):
    command, keys, sign = PROGRAMS[name]
    daemon, recording = simulate(*WIDE), folder / "recording"
    recording.touch()
    # script(1) would add its own heading to a log, so the log is a copy of its output.
    script = f"HOME=. script -qc {shlex.quote(command)} /dev/null | tee recording"
    with terminal(daemon, script, cwd=folder) as process, replayed_in_tmux(recording) as by_tmux:
        while_alive(process, lambda: any(screen_of(daemon)[0]))
        process.stdin.write(keys)
        while_alive(process, lambda: sign in "".join(screen_of(daemon)[0]))
        while_alive(process, lambda: screen_of(daemon) == by_tmux())
        while_alive(process, lambda: screen_of(daemon) == by_pyte(recording))


@pytest.mark.parametrize("model, settings, options, size", [
    ("wh2004a", "", [], "4 20"), ("wh2004a", "", ["--x", "5", "--height", "2"], "2 15"),
    ("rx12864a1", "", [], "6 21"), ("rx12864a1", 'font = "5x8"', [], "8 25"),
    ("rx12864a1", "", ["--font", "4x6"], "10 32"), ("rx12864a1", "", ["--font-size", "20"], "3 10"),
    ("pirate-audio", "", [], "12 20"), ("pirate-audio", "", ["--font", "6x10"], "24 40")])
def test_the_pty_has_the_size_of_the_panel(simulate, folder, model, settings, options, size):
    daemon = simulate(model, settings)
    result = daemon.ctl("terminal", *options, "--", "sh", "-c",
                        "echo $(stty size) $TERM $COLORFGBG $COLUMNS >size; exit 5", cwd=folder,
                        env={**os.environ, "COLUMNS": "80"}, stdin=subprocess.DEVNULL)
    assert (result.returncode, result.stderr) == (5, b"")
    assert (folder / "size").read_text() == f"{size} xterm-256color 15;0\n"


@pytest.mark.parametrize("model", ["rx12864a1", "ssd1306", "ssd1322", "pirate-audio"])
def test_plain_text_has_the_dots_that_the_daemon_draws(simulate, model):
    daemon = simulate(model)
    text = "Grüße, Привет\ne\u0301 世界 end"
    daemon.call("text", text=text)
    expected = daemon.glass()
    daemon.call("clear")
    with printing(daemon, "\033[?25l" + text) as process:
        while_alive(process, lambda: daemon.glass() == expected)


def test_inverse_underline_and_the_cursor_drive_dots(simulate):
    daemon = simulate()
    with printing(daemon, "\033[7m \033[0;42m \033[0;4m \033[0;44m \033[m") as process:
        while_alive(process, lambda: [driven(dots(daemon, (x, 0, x + 6, 10))) for x in
                                      range(0, 36, 6)] == pytest.approx([1, 1, 0.1, 0, 1, 0]))


def test_colours_show_on_a_tft(simulate):
    daemon = simulate("pirate-audio")
    text = "\033[?25l\033[38;2;255;0;0m█\033[48;5;46m \033[7m \033[0;7m世"
    with printing(daemon, text, "--font", "6x10") as process:
        while_alive(process, lambda: [dots(daemon).getpixel((x, 5)) for x in (2, 8, 14, 32)] == [
            (255, 0, 0), (0, 255, 0), (255, 0, 0), (0, 0, 0)])
        assert all(driven(dots(daemon, (x, 0, x + 6, 10))) > 0.4 for x in (18, 24))


def test_the_cursor_of_a_character_panel_follows_the_surface(simulate):
    daemon = simulate("wh2004a")
    with terminal(daemon, "printf ab; read line; printf '\\033[?25l'; exec sleep 600",
                  "--x", "3", "--y", "1") as process:
        while_alive(process, lambda: screen_of(daemon) == (["", "   ab", "", ""], (5, 1)))
        restart(daemon)
        while_alive(process, lambda: screen_of(daemon) == (["", "   ab", "", ""], (5, 1)))
        process.stdin.write(b"\r")
        while_alive(process, lambda: screen_of(daemon)[1] is None)


@pytest.mark.parametrize("session", [["setsid", "--ctty"], [], ["env", "--ignore-signal=INT"]],
                         ids=["controlling", "other", "with SIGINT ignored"])
def test_the_users_keys_pass_raw_and_the_terminal_is_restored(simulate, session):
    daemon = simulate("wh2004a")
    ours, theirs = pty.openpty()
    before = termios.tcgetattr(theirs)
    with (open(ours, "wb", 0) as keys, open(theirs, "r+b", 0) as stdin,
          running(daemon, *session, "lcdfbctl", "terminal", stdin=stdin,
                  env={**ENV, "SHELL": "/bin/sh"}) as process):
        wait_for_lines(process, daemon, "$")
        keys.write(b"echo a; yes\r")
        wait_for_lines(process, daemon, "y", "y")
        keys.write(b"\3")
        while_alive(process, lambda: screen_of(daemon)[0][-1] == "$")
        keys.write(b"exit 4\r")
        assert process.wait(PATIENCE_S) == 4
        assert termios.tcgetattr(stdin) == before
    assert screen_of(daemon) == ([""] * 4, None)


def test_a_job_takes_the_keyboard_when_it_comes_to_the_foreground(simulate):
    daemon = simulate("wh2004a")
    ours, theirs = pty.openpty()
    job = "set -m; lcdfbctl terminal -- sh -c 'echo ready; head -n 1; sleep 600' & read go; fg"
    with (open(ours, "wb", 0) as keys, open(theirs, "r+b", 0) as stdin,
          running(daemon, "setsid", "--ctty", "bash", "-c", job, stdin=stdin,
                  stderr=stdin) as shell):
        eventually(lambda: screen_of(daemon)[0][0] == "ready")
        keys.write(b"go\r")
        eventually(lambda: not termios.tcgetattr(stdin)[3] & termios.ISIG)
        keys.write(b"typed\r")
        eventually(lambda: screen_of(daemon)[0] == ["ready", "typed", "typed", ""])
        keys.write(b"\3")
        shell.wait(PATIENCE_S)


def test_a_program_goes_on_without_input_and_is_hung_up_on_at_the_end(simulate, folder):
    daemon = simulate("wh2004a")
    with terminal(daemon, "trap 'touch hung-up; exit' HUP; echo here; sleep 600 & wait",
                  stdin=subprocess.DEVNULL, cwd=folder) as process:
        wait_for_lines(process, daemon, "here")
        process.terminate()
        assert process.wait(PATIENCE_S) == -signal.SIGTERM
    eventually((folder / "hung-up").exists)
    assert screen_of(daemon)[0] == [""] * 4


def test_a_reload_resizes_the_terminal_and_keeps_its_text(simulate):
    daemon = simulate("wh2004a")
    with terminal(daemon, "trap 'stty size' WINCH; echo a  b; while :; do read x; done") as process:
        wait_for_lines(process, daemon, "a b")
        reload_with(daemon, WIDE[1], model=WIDE[0])
        wait_for_lines(process, daemon, "a b", "4 40")


def test_a_flood_of_text_queries_and_noise_takes_no_more_memory(simulate):
    def resident_kb():
        return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * 4

    daemon = simulate("wh2004a")
    flood = ("head -c $1 /dev/urandom; yes \"$(printf '\\033[6n')\" | head -c $1;"
             "printf '\\033]0;'; yes | head -c $1; yes \u0301 | tr -d '\\n' | head -c $1")
    script = (f"stty raw -echo; flood() {{ {flood}; printf '\\030\\033cdone %s' $1; }};"
              "flood 100000; while ! test -e go; do sleep 0.01; done; flood 4000000; sleep 600")
    with running(daemon, "lcdfbctl", "terminal", "--", "sh", "-c", script, cwd=daemon.folder,
                 env={"ASAN_OPTIONS": "quarantine_size_mb=0"}) as process:
        wait_for_lines(process, daemon, "done 100000")
        before = resident_kb()
        (daemon.folder / "go").touch()
        wait_for_lines(process, daemon, "done 4000000")
        assert resident_kb() - before < 3000


def test_a_missing_program_or_font_is_named(simulate):
    daemon = simulate()
    result = daemon.ctl("terminal", "--", "no-such-program")
    assert result.returncode == 127 and b"cannot run no-such-program" in result.stderr
    assert "3x3" in fails(daemon.ctl("terminal", "--font", "3x3", "--", "true"))
    reload_with(daemon, model="wh2004a")
    assert "takes no font" in fails(daemon.ctl("terminal", "--font", "4x6", "--", "true"))
