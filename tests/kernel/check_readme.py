"""The README's commands from wiring to the status screen, typed by a user of a fresh guest.

Three programs are stand-ins. The guest is no Pi and has its buses already, so raspi-config only
checks its arguments. It has no network, so apt-get, with which scripts/build-deb fetches compilers,
does nothing. Compiling under emulation would take hours, so dpkg-buildpackage hands over the
package that the host built from this source. All else is real, scripts/build-deb and apt included.
"""

import re
import subprocess
from pathlib import Path

import pytest

from support.daemon import eventually
from support.guest import Guest
from support.modules import EXAMPLES

SOURCE = Path(__file__).parents[2]
BLOCK = re.search(r'(?s)## From wiring to the status screen.*?```sh\n(.*?)```',
                  (SOURCE / "README.md").read_text())[1]

pytestmark = pytest.mark.xdist_group("fresh")


def stand_in(guest, program, script):
    guest.put(f"/usr/local/bin/{program}", f"#!/bin/sh\n{script}\n".encode(), mode="755")


def typed(guest, commands):
    """Runs them in a new login, in the checkout, until one fails."""
    guest.put("/home/pi/typed", f"cd lcdfb\n{commands}".encode())
    return guest.attempt("su --login pi --command 'bash -ex typed'")


@pytest.fixture(scope="module")
def guest(pytestconfig):
    with Guest(pytestconfig.getoption("--guest")) as running:
        running.run("""
            useradd --create-home --shell /bin/bash pi
            echo 'pi ALL=NOPASSWD: ALL' >/etc/sudoers.d/pi
            echo "127.0.1.1 $(uname -n)" >>/etc/hosts
            su --login pi --command 'mkdir lcdfb && tar -x -C lcdfb'
            """, subprocess.check_output(["tar", "-cC", SOURCE, "config", "debian", "scripts"]))
        stand_in(running, "raspi-config", '[ "$(id -u) $*" = "0 nonint do_spi 0" ]')
        stand_in(running, "apt-get", "true")
        yield running


def test_a_failed_build_stops_its_line(guest):
    stand_in(guest, "dpkg-buildpackage", "echo the compiler failed; exit 2")
    line, = (line for line in BLOCK.splitlines() if "build-deb" in line)
    status, output = typed(guest, line)
    assert status == 2 and b"the compiler failed" in output, output.decode()


def test_the_block_shows_the_status_screen_which_is_back_after_a_reboot(guest, rig, deb, simulate):
    def status_screen():
        """It is held still, so that the wires can be compared with a snapshot."""
        snapshot = "lcdfbctl snapshot /tmp/glass.pbm; tail -c 1024 /tmp/glass.pbm"
        eventually(lambda: any(guest.attempt(snapshot)[1]))
        guest.run("systemctl kill -s STOP lcdfb-monitor; lcdfbctl sync")
        return guest.attempt(snapshot)[1]

    guest.put(f"/opt/{deb.name}", deb.read_bytes())
    stand_in(guest, "dpkg-buildpackage", f"cp /opt/{deb.name} ..")
    rig.wire(EXAMPLES["ssd1306-spi"])
    status, output = typed(guest, BLOCK)
    assert status == 0, output.decode()
    rig.assert_shows(status_screen())

    guest.run("systemctl kill -s CONT lcdfb-monitor")
    guest.reboot()
    assert (guest.service("ActiveState"), guest.service("NRestarts")) == ("active", "0")
    rig.assert_shows(status_screen())

    reference = simulate("ssd1306")
    reference.call("text", text="Hello")
    guest.run("systemctl kill -s CONT lcdfb-monitor")
    status, output = typed(guest, "sudo systemctl disable --now lcdfb-monitor\n"
                                  "echo Hello > /dev/shm/lcdfb/main/text")
    assert status == 0, output.decode()
    rig.assert_shows(reference.glass())
