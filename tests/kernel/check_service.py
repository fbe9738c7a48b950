"""The package and its units, with systemd as PID 1. The first test needs the fresh install."""

import json
import re

import pytest

from support.daemon import eventually
from support.modules import example

CONFIG = "/etc/lcdfb/lcdfb.toml"
FB = "/dev/shm/lcdfb/main/fb"
SPI = example("rx12864a1-spi")

pytestmark = pytest.mark.xdist_group("installed")


def shell_of(user):
    return f"setpriv --reuid {user} --regid {user} --init-groups sh"


def panel_status(guest):
    return json.loads(guest.run("lcdfbctl --json status"))["panels"][0]


def fb_identity(guest):
    return guest.run(f"stat -c %i {FB}; md5sum {FB}")


def test_the_package_starts_a_confined_service_that_drives_no_wire(guest, rig):
    assert guest.run("systemctl is-enabled lcdfbd.service lcdfbd.socket") == "enabled\nenabled"
    assert guest.service("ActiveState") == "active"
    guest.run("lcdfbctl text Hello; lcdfbctl doctor")
    assert panel_status(guest)["simulated"]
    assert rig.log() == b""
    process = dict(re.findall(r"(\w+):\t(\w+)",
                              guest.run(f"cat /proc/{guest.service('MainPID')}/status")))
    assert process["Uid"] == guest.run("id -u lcdfb") != "0"
    assert (int(process["CapBnd"], 16), process["NoNewPrivs"], process["Seccomp"]) == (0, "1", "2")


def test_the_units_are_valid_and_score_two_or_less(guest):
    guest.run("systemd-analyze verify --man=no --recursive-errors=no lcdfbd.service lcdfbd.socket")
    print(guest.run("systemd-analyze security --threshold=20 lcdfbd.service | tail -1"))


def test_the_group_may_draw_and_nobody_else_and_neither_has_the_wires(guest, rig):
    guest.run("useradd -G lcdfb member; useradd stranger; echo 2 >/proc/sys/fs/protected_regular")
    rig.start(SPI)
    rig.assert_draws(shell=shell_of("member"))
    guest.run(f"{shell_of('member')} -c 'echo Hello >/dev/shm/lcdfb/main/text && lcdfbctl sync'")
    guest.run(f"{shell_of('member')} -c 'cp {FB} {FB}.mine && mv {FB}.mine {FB} && lcdfbctl sync'")
    rig.assert_draws(seed=2, shell=shell_of("member"))
    refused = {
        "stranger": [f": >{FB}", f": <{FB}", "lcdfbctl status"],
        "member": [": </dev/gpiochip0", ": </dev/spidev0.0", ": </dev/i2c-1", f": >>{CONFIG}",
                   ": >/sys/class/pwm/pwmchip0/export", ": >/var/lib/lcdfb/state.json"]}
    for user, commands in refused.items():
        for command in commands:
            status, output = guest.attempt(f"{shell_of(user)} -c '{command}'")
            assert status != 0 and b"ermission denied" in output, (user, command, output)


def test_a_client_starts_the_service_and_finds_its_file_and_settings(guest, rig):
    rig.start(SPI)
    rig.assert_draws()
    guest.run("lcdfbctl contrast 41")
    before = fb_identity(guest)
    guest.run("systemctl stop lcdfbd.service")
    assert (guest.service("ActiveState"), guest.service("Result")) == ("inactive", "success")
    assert panel_status(guest)["contrast"] == 41
    assert fb_identity(guest) == before


def test_reload_takes_a_good_file_and_refuses_a_bad_one(guest, rig):
    rig.start(SPI)
    pid = guest.service("MainPID")
    guest.run(f"cat >{CONFIG}; systemctl reload lcdfbd",
              example("rx12864a1-spi", refresh_s=7).encode())
    eventually(lambda: panel_status(guest)["refresh_s"] == 7)
    assert guest.attempt(f"echo 'rset = 1' >>{CONFIG}; systemctl reload lcdfbd")[0] != 0
    eventually(lambda: "rset" in guest.run("journalctl -u lcdfbd -p err -o cat"))
    assert guest.service("MainPID") == pid
    rig.assert_draws()


def test_a_bad_file_at_start_is_not_retried(guest, rig):
    rig.start(SPI)
    assert guest.attempt(f"echo 'rset = 1' >>{CONFIG}; systemctl restart lcdfbd.service")[0] != 0
    assert (guest.service("ActiveState"), guest.service("ExecMainStatus")) == ("failed", "78")


def test_lcdproc_clients_can_connect(guest, rig):
    rig.start(SPI + '[lcdproc]\nlisten = "127.0.0.1:13666"\n')
    assert guest.run("exec 5<>/dev/tcp/127.0.0.1/13666; echo hello >&5; head -1 <&5").startswith(
        "connect LCDproc")


def test_the_watchdog_restarts_a_stopped_daemon(guest, rig):
    rig.start(SPI)
    rig.assert_draws()
    before, pid = fb_identity(guest), guest.service("MainPID")
    guest.run(f"kill -STOP {pid}; while [ -e /proc/{pid} ]; do sleep 0.2; done")
    eventually(lambda: guest.service("ActiveState") == "active")
    assert guest.service("MainPID") != pid
    assert "Watchdog timeout" in guest.run("journalctl -u lcdfbd -o cat")
    assert fb_identity(guest) == before
    rig.assert_draws(seed=2)


def assert_an_upgrade_keeps_everything(guest, rig):
    # Version 0.1.0 would otherwise send half addresses, which the chip model takes for a breach.
    config = example("rx12864a1-spi", short_addresses="false")
    rig.start(config)
    rig.assert_draws()
    guest.run("lcdfbctl contrast 41; lcdfbctl backlight off")
    picture, identity, pid = guest.get(FB), fb_identity(guest), guest.service("MainPID")
    guest.run("dpkg -i /root/lcdfb.deb")
    assert guest.get(CONFIG) == config.encode()
    assert guest.service("MainPID") not in (pid, "0")
    assert fb_identity(guest) == identity
    assert (panel_status(guest)["contrast"], panel_status(guest)["backlight"]) == (41, 0)
    rig.assert_shows(picture)
    rig.assert_draws(seed=2)


def test_a_reinstall_keeps_the_configuration_the_settings_and_the_picture(guest, rig):
    assert_an_upgrade_keeps_everything(guest, rig)


def test_an_upgrade_from_the_last_release_keeps_them_too(guest, rig, released_deb):
    def running_version():
        return guest.run(f"/proc/{guest.service('MainPID')}/exe --version")

    newer = running_version()
    guest.put("/root/released.deb", released_deb.read_bytes())
    guest.run("dpkg --purge lcdfb; dpkg -i /root/released.deb; udevadm settle")
    assert running_version() != newer
    assert_an_upgrade_keeps_everything(guest, rig)
    assert running_version() == newer
