"""lcdfbctl's options, settings, text and test pattern, against the real daemon."""

import json
import re
import signal
import subprocess

import pytest
from PIL import ImageOps

from cli.programs import (ROOT, dots, driven, environment, fails, reload_with, restart, running,
                          succeeds)
from support.daemon import PATIENCE_S, eventually

TWO_PANELS = """
[panel.main]
model = "rx12864a1"
simulate = true
[panel.cells]
model = "wh2004a"
simulate = true
"""


def shown(daemon, panel="main"):
    return [line.rstrip() for line in daemon.lines(panel)]


def test_help_manual_and_completion_know_every_command_and_option(build):
    def help_of(*command):
        return subprocess.check_output([build / "bin/lcdfbctl", *command, "--help"], text=True)

    def completions(*words):
        script = ('. "$0"; COMP_WORDS=(lcdfbctl "$@"); COMP_CWORD=$#; _lcdfbctl lcdfbctl; '
                  'echo "${COMPREPLY[@]}"')
        return set(subprocess.check_output(
            ["bash", "-c", script, ROOT / "cli/completion.bash", *words], text=True).split())

    def options_in(text):
        return set(re.findall(r"^ +(--[a-z-]+)", text, re.MULTILINE))

    manual = (ROOT / "docs/man/lcdfbctl.1").read_text().replace("\\-", "-")
    page = (ROOT / "docs/command-line.md").read_text()
    commands = re.findall(r"^  (\S+)", help_of().split("Commands:")[1].split("\n\n")[0], re.M)
    assert len(commands) == 19 and completions("--panel", "main", "") == set(commands)
    for command in commands:
        assert f"lcdfbctl {command}" in help_of(command).split("Examples:")[1]
        options = options_in(help_of(command)) | options_in(help_of()) - {"--version"}
        assert completions(command, "--") == options | {"--help"}
        assert all(word in manual and word in page for word in (command, *options))


def test_version_is_the_daemons(simulate):
    daemon = simulate()
    version = daemon.call("status")["version"]
    assert succeeds(daemon.ctl("--version")) == f"lcdfbctl {version}\n".encode()


def test_global_options_go_before_or_after_the_command(start):
    daemon = start(TWO_PANELS)
    succeeds(daemon.ctl("--panel", "cells", "text", "before"))
    assert shown(daemon, "cells")[0] == "before"
    assert succeeds(daemon.ctl("text", "after", "--panel", "cells", "--json")) == b"{}\n"
    assert shown(daemon, "cells")[0] == "after"
    subprocess.run(["lcdfbctl", "clear", "--panel=cells"], env=environment(daemon), check=True)
    assert shown(daemon, "cells") == [""] * 4


def test_every_command_prints_json(simulate, folder):
    daemon = simulate()
    picture = folder / "a.png"
    for command in (["status"], ["contrast"], ["backlight"], ["power"], ["sync"], ["clear"],
                    ["reset"], ["text", "a"], ["notify", "a"], ["snapshot", picture],
                    ["snapshot", "-"], ["show", picture], ["play", "-"], ["watch"],
                    ["test-pattern"], ["doctor"], ["contrast", "sweep", "--seconds", "0"]):
        output = succeeds(daemon.ctl(*command, "--json", input=bytes(1024)))
        assert isinstance(json.loads(output), (dict, list)), command


def test_status_is_readable(start):
    daemon = start(TWO_PANELS + '[panel.colour]\nmodel = "wd-z1008v"\nsimulate = true\n')
    text = succeeds(daemon.ctl("status")).decode()
    for expected in ("main: rx12864a1", f"({daemon.status()['voltage']:.1f} V)", "20x4 character",
                     str(daemon.fb("cells")), daemon.status("colour")["note"], "0 breaches"):
        assert expected in text
    assert "cells" not in succeeds(daemon.ctl("status", "--panel", "main")).decode()


def test_levels_and_power(simulate):
    daemon = simulate()
    for command, level, expected in (
            ("contrast", "40", 40), ("contrast", "+5", 45), ("contrast", "-10", 35),
            ("contrast", "-100", 0), ("backlight", "070", 70), ("backlight", "off", 0),
            ("backlight", "on", 70), ("backlight", "+50", 100)):
        assert int(succeeds(daemon.ctl(command, level)).split()[0]) == expected
        assert daemon.status()[command] == expected
        assert json.loads(succeeds(daemon.ctl(command, "--json")))["value"] == expected
    assert succeeds(daemon.ctl("power", "off")) == b"off\n"
    assert not daemon.status()["power"]
    assert succeeds(daemon.ctl("power", "on")) == succeeds(daemon.ctl("power")) == b"on\n"


def test_mistakes_are_named(simulate, folder):
    daemon = simulate("wg12864a")
    for arguments, expected in (
            (["contrast", "101"], "0 to 100"), (["backlight", "+-5"], "on or off"),
            (["contrast", "5x"], '"5x"'), (["contrast", "5"], "potentiometer"),
            (["power", "maybe"], "maybe"), (["snapshoot"], 'mean "snapshot"'),
            (["notify", "a", "--seconds", "nan"], "--seconds"), (["show"], "FILE"),
            (["status", "--panel", "a\x1b[2J"], "a\\x1b[2J"), (["sync", "\x1b[2J"], "\\x1b[2J")):
        assert expected in fails(daemon.ctl(*arguments))
    daemon.stop()
    complaint = fails(daemon.ctl("status"))
    assert str(daemon.socket) in complaint and "systemctl start lcdfbd" in complaint


def test_a_daemon_that_hangs_is_given_up_on(simulate):
    daemon = simulate()
    daemon.process.send_signal(signal.SIGSTOP)
    result = daemon.ctl("sync", "--timeout", "0.05")
    daemon.process.send_signal(signal.SIGCONT)
    assert "did not answer" in fails(result)


def test_a_sweep_covers_the_range_and_comes_back(simulate):
    daemon = simulate(settings="contrast = 37")
    lines = succeeds(daemon.ctl("contrast", "sweep", "--seconds", "0")).decode().splitlines()
    assert [int(line.split()[0]) for line in lines[:-1]] == list(range(0, 101, 5))
    assert lines[-1].startswith("Back at 37.")
    assert daemon.status()["contrast"] == 37 and driven(dots(daemon)) == 0


def test_an_interrupted_sweep_comes_back_too(simulate):
    daemon = simulate(settings="contrast = 37")
    with running(daemon, "lcdfbctl", "contrast", "sweep", "--seconds", "60") as sweep:
        assert sweep.stdout.readline().startswith(b"0 (")
        assert daemon.status()["contrast"] == 0 and driven(dots(daemon)) > 0
        sweep.terminate()
        assert sweep.wait(PATIENCE_S) == -signal.SIGTERM
    assert daemon.status()["contrast"] == 37


def test_a_sweep_saves_nothing_whether_it_ends_or_is_killed(simulate):
    daemon = simulate(settings="contrast = 37")
    succeeds(daemon.ctl("contrast", "sweep", "--seconds", "0"))
    with running(daemon, "lcdfbctl", "contrast", "sweep", "--seconds", "60") as sweep:
        assert sweep.stdout.readline().startswith(b"0 (")
    eventually(lambda: daemon.status()["contrast"] == 37)
    reload_with(daemon, "contrast = 44")
    restart(daemon)
    assert daemon.status()["contrast"] == 44


def test_default_forgets_a_saved_level(simulate):
    daemon = simulate(settings="contrast = 37")
    for control in "contrast", "backlight":
        configured = daemon.status()[control]
        succeeds(daemon.ctl(control, "12"))
        assert int(succeeds(daemon.ctl(control, "default")).split()[0]) == configured
        restart(daemon)
        assert daemon.status()[control] == configured


def test_words_stay_words(simulate):
    daemon = simulate("wh2004a")
    for words in (["Hello,", "status"], ["[a,b]", "[]", "{}"], ["-5°C", "->", "++", "%%", "---"],
                  ["a", "-", "b"], ["--", "--json", "-h"], [""]):
        succeeds(daemon.ctl("text", *words))
        assert shown(daemon)[0] == " ".join(words).removeprefix("-- ")
    succeeds(daemon.ctl("text", "für".encode("latin-1")))
    assert shown(daemon)[0] == "für"


def test_standard_input_in_any_encoding(simulate):
    daemon = simulate("wh2004a")
    for encoding in "utf-8", "utf-8-sig", "utf-16", "cp1252":
        succeeds(daemon.ctl("text", "-", input="21.5°C\r\nfür\r\n".encode(encoding)))
        assert shown(daemon) == ["21.5°C", "für", "", ""]
        succeeds(daemon.ctl("text", input=b""))
        assert shown(daemon) == [""] * 4


def test_a_flood_leaves_its_end(simulate):
    daemon = simulate("wh2004a")
    flood = b"".join(b'\x01\x02"%d"\n' % number for number in range(300_000))
    succeeds(daemon.ctl("text", "-", input=flood))
    assert shown(daemon) == [f'"{number}"' for number in range(299_996, 300_000)]


def test_a_stream_shows_as_it_comes_and_outlasts_a_restart(simulate):
    daemon = simulate("wh2004a")
    with running(daemon, "lcdfbctl", "text", "-") as stream:
        stream.stdin.write(b"one\n2\xc2")
        eventually(lambda: shown(daemon)[:2] == ["one", "2"])
        daemon.stop()
        daemon.start()
        stream.stdin.write(b"\xb0\n")
        eventually(lambda: shown(daemon)[:2] == ["one", "2°"])
        assert stream.communicate(timeout=PATIENCE_S) == (b"", b"") and stream.returncode == 0


def test_notify_returns_at_once_and_leaves_by_itself(simulate):
    daemon = simulate("wh2004a")
    daemon.call("text", text="below")
    succeeds(daemon.ctl("notify", "Door", "open", "--seconds", "3600"))
    assert "Door open" in "".join(daemon.lines())
    succeeds(daemon.ctl("notify", "-", "--seconds", "0.01", input=b"brief"))
    eventually(lambda: shown(daemon) == ["below", "", "", ""])


@pytest.mark.parametrize("model, settings", [
    ("rx12864a1", ""), ("ssd1306", 'size = "128x32"\nformat = "gray8"'), ("wd-z1008v", ""),
    ("ks0108", 'size = "192x64"'), ("wg12864a", "rotate = 90")])
def test_the_pattern_gives_away_offsets_mirrors_polarity_and_chips(simulate, model, settings):
    daemon = simulate(model, settings)
    assert b"upright F" in succeeds(daemon.ctl("test-pattern"))
    image = dots(daemon)
    width, height = image.size
    for edge in ((0, 0, width, 1), (0, 0, 1, height), (0, height - 1, width, height),
                 (width - 1, 0, width, height)):
        assert driven(image.crop(edge)) == 1
    assert driven(image) < 0.5
    assert image not in (ImageOps.mirror(image), ImageOps.flip(image), image.rotate(180))
    upright = image.rotate(-daemon.status()["rotate"], expand=True)
    chips = daemon.status()["chips"]
    parts = {upright.crop((64 * chip, 0, 64 * chip + 64, 64)).tobytes() for chip in range(chips)}
    assert len(parts) == chips


def test_the_colour_bars_are_red_green_and_blue(simulate):
    daemon = simulate("wd-z1008v")
    succeeds(daemon.ctl("test-pattern"))
    bars = [dots(daemon).getpixel((95, y)) for y in (38, 48, 58)]
    assert bars == [(255, 0, 0), (0, 255, 0), (0, 0, 255)]


def test_the_character_pattern_numbers_rows_and_columns(simulate):
    daemon = simulate("wh2004a")
    succeeds(daemon.ctl("test-pattern"))
    assert daemon.lines() == ["12345678901234567890", "2-------------äöü°-2",
                              "3------------------3", "4------------------4"]
