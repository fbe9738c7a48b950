"""The daemon, under its confined unit, on Linux's own GPIO, spidev, i2c-dev and PWM."""

import json
import re
import subprocess

import pytest

from support.daemon import eventually
from support.modules import example

OVERRIDE = "/run/systemd/system/lcdfbd.service.d/gpiod2.conf"

pytestmark = pytest.mark.xdist_group("installed")


@pytest.fixture(scope="module", autouse=True, params=["packaged", "libgpiod2"])
def libgpiod(request, guest, pytestconfig):
    """Runs everything with the package's daemon, then with one built against libgpiod 2."""
    if request.param == "libgpiod2":
        daemon = pytestconfig.getoption("--gpiod2-build") / "bin/lcdfbd"
        found = re.search(r"libgpiod\.so\.3 => (/\S+)",
                          subprocess.check_output(["ldd", daemon], text=True))
        assert found, f"{daemon} does not use libgpiod 2"
        with open(found[1], "rb") as library:
            guest.put("/opt/gpiod2/libgpiod.so.3", library.read())
        guest.put("/opt/gpiod2/lcdfbd", daemon.read_bytes(), mode="755")
        guest.put(OVERRIDE, b"[Service]\nEnvironment=LD_LIBRARY_PATH=/opt/gpiod2\n"
                  b"ExecStart=\nExecStart=/opt/gpiod2/lcdfbd\n")
        guest.run("""
            systemctl daemon-reload
            systemctl restart lcdfbd
            grep /opt/gpiod2/libgpiod /proc/$(systemctl show -P MainPID lcdfbd)/maps""")
    yield
    guest.run(f"rm -f {OVERRIDE}; systemctl daemon-reload")


@pytest.mark.parametrize("name", [
    "wg12864a-6800", "gy1206p6-spi-gpio", "gy1206p6-6800", "rx12864a1-spi", "rx12864a1-8080",
    "wh2004a-6800-4", "wh2004a-pcf8574", "wd-z1008v-8080", "ssd1306-i2c"])
def test_the_module_shows_its_frames(rig, name):
    rig.start(example(name))
    rig.assert_draws()


def test_pwm_dims_the_backlight_and_sets_the_contrast(guest, rig):
    # The channels are exported afresh, so that the daemon has to wait for udev.
    guest.run("""
        systemctl stop lcdfbd.service
        for n in 0 1; do echo $n >/sys/class/pwm/pwmchip0/unexport || true; done""")
    rig.start(example("wg12864a-6800", backlight="{ pwm = 0 }", contrast_pwm="{ pwm = 1 }"))
    eventually(lambda: guest.attempt("lcdfbctl sync")[0] == 0)
    guest.run("lcdfbctl contrast 25")
    assert rig.last("P") == ["1", "1", "50000", "12500", "0"]
    guest.run("lcdfbctl backlight 50")
    channel, enabled, period, duty, _ = map(int, rig.last("P"))
    assert (channel, enabled, period) == (0, 1, 1_000_000) and 0 < duty < period


def test_a_button_wakes_a_backlight_of_the_kernels_class(guest, rig):
    guest.run("echo 4 >/sys/class/backlight/lcdrig/bl_power")  # Powered down.
    rig.start(example("rx12864a1-spi", backlight='{ device = "lcdrig", timeout_s = 1 }')
              + "[panel.main.buttons]\nEnter = 17\n")
    guest.run("lcdfbctl sync")
    eventually(lambda: rig.last("B") == ["lcdrig", "0"])
    guest.run("echo clear >/proc/lcdrig; echo in 17 0 >/proc/lcdrig")
    eventually(lambda: b" B lcdrig 255\n" in rig.log())


def test_the_panel_recovers_from_failed_transfers(guest, rig):
    def recovered():
        panel = json.loads(guest.run("lcdfbctl --json status"))["panels"][0]
        return panel["healthy"] and panel["counters"]["errors"] > 0

    rig.start(example("rx12864a1-spi"))
    guest.run("lcdfbctl sync; echo spifail 2 >/proc/lcdrig; echo Hello >/dev/shm/lcdfb/main/text")
    eventually(recovered)
    rig.assert_draws()
