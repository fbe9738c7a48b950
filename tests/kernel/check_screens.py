"""`monitor`, `mirror`, `run` and `terminal` from the installed package, on Debian's kernel."""

import contextlib
import io
import re

import pytest
from PIL import Image

from support.daemon import eventually

WIDTH, HEIGHT = 640, 480
SYSFS = "/sys/class/graphics/fb0"

pytestmark = pytest.mark.xdist_group("installed")


def simulate(guest, model, settings=""):
    guest.run("cat >/etc/lcdfb/lcdfb.toml; systemctl reset-failed; systemctl restart lcdfbd; "
              "lcdfbctl clear", f'[panel.main]\nmodel = "{model}"\nsimulate = true\n{settings}\n'
              .encode())


def rows(guest):
    return guest.run("lcdfbctl snapshot - --format txt")


def look(guest):
    status, file = guest.attempt("lcdfbctl snapshot -")
    assert status == 0, file
    return Image.open(io.BytesIO(file))


def quarters(guest):
    """The colours in the middle of each quarter of the panel, to the nearest primary."""
    image = look(guest)
    return ["".join(name for name, level in zip("rgb", image.getpixel(
        (image.width * x // 4, image.height * y // 4))) if level > 200)
        for y in (1, 3) for x in (1, 3)]


def test_the_status_screen_is_off_until_enabled_and_follows_the_network(guest):
    assert guest.attempt("systemctl is-enabled lcdfb-monitor")[1] == b"disabled\n"
    assert guest.attempt("systemctl is-active lcdfb-monitor")[1] == b"inactive\n"
    simulate(guest, "wh2004a")
    guest.run("systemctl enable --now lcdfb-monitor")
    try:
        eventually(lambda: re.search(r"No network\s+CPU.*Load.*\s+Mem.*Disk", rows(guest)))
        guest.run("""
            hostname renamed; modprobe dummy numdummies=0; ip link add wire type dummy
            ip address add 192.0.2.7/24 dev wire; ip link set wire up""")
        eventually(lambda: re.match(r"renamed *\n192.0.2.7 +wire", rows(guest)))
        guest.run("ip address flush wire; ip address add 2001:db8::8/64 dev wire")
        eventually(lambda: "2001:db8::8" in rows(guest))
        pid = guest.run("systemctl show -P MainPID lcdfb-monitor")
        assert re.search(r"(?s)Uid:\t[1-9].*CapBnd:\t0+\n.*Seccomp:\t2",
                         guest.run(f"cat /proc/{pid}/status"))
        guest.run("systemctl stop lcdfbd; ! systemctl is-active lcdfb-monitor")
        guest.run("systemctl start lcdfbd")
        eventually(lambda: "renamed" in rows(guest))
    finally:
        guest.run("systemctl disable --now lcdfb-monitor")
    assert rows(guest) == ""
    guest.run("systemd-analyze verify --man=no --recursive-errors=no lcdfb-monitor.service")
    print(guest.run("systemd-analyze security --threshold=15 lcdfb-monitor.service | tail -1"))


@contextlib.contextmanager
def mirroring(guest, module):
    """Loads a framebuffer's driver, which takes the console, and mirrors it to a TFT."""
    simulate(guest, "display-hat-mini")
    guest.run(f"""
        modprobe {module}
        systemd-run --quiet --collect --unit mirror lcdfbctl mirror --fps 2""")
    try:
        yield
    finally:
        guest.run("systemctl stop mirror")


@pytest.fixture
def mirrored(guest):
    mode = f"mode_option={WIDTH}x{HEIGHT}-32"
    with mirroring(guest, f"vfb vfb_enable=1 videomemorysize=4000000 {mode}"):
        yield


def assert_the_console_shows(guest):
    # Green on the upper left and blue on the lower right, in the console's cells of 8x16.
    green = "".join(rf"\033[{row};1H\033[42m\033[40X" for row in range(1, 16))
    blue = "".join(rf"\033[{row};41H\033[44m\033[40X" for row in range(16, 31))
    guest.run(r"printf '\033]P200ff00\033]P40000ff\033[?25l\033[m\033[2J' >/dev/tty1")
    eventually(lambda: quarters(guest) == [""] * 4)
    guest.run(f"printf '{green}{blue}' >/dev/tty1")
    eventually(lambda: quarters(guest) == ["g", "", "", "b"])


def test_mirror_shows_the_console_of_a_drm_driver_in_the_mode_of_the_command_line(guest):
    with mirroring(guest, "bochs"):
        assert guest.run(f"cat {SYSFS}/name").endswith("drmfb")
        assert guest.run(f"cat {SYSFS}/virtual_size") == f"{WIDTH},{HEIGHT}"
        assert_the_console_shows(guest)
    guest.run("basename /sys/bus/pci/drivers/bochs-drm/0* >/sys/bus/pci/drivers/bochs-drm/unbind")
    eventually(lambda: guest.attempt("test -e /dev/fb0")[0] != 0)


def test_mirror_shows_the_linux_console_at_each_depth(guest, mirrored):
    for depth in 32, 24, 16, 8:
        guest.run(f"echo {depth} >{SYSFS}/bits_per_pixel")
        assert_the_console_shows(guest)
        assert guest.run(f"cat {SYSFS}/bits_per_pixel") == str(depth)


def test_mirror_follows_panning_and_run_leaves_the_real_device_alone(guest, mirrored):
    page = WIDTH * HEIGHT * 4
    guest.run(rf"""
        echo 0 >/sys/class/vtconsole/vtcon1/bind
        echo 32 >{SYSFS}/bits_per_pixel; echo {WIDTH},{2 * HEIGHT} >{SYSFS}/virtual_size
        {{ head -c {page} /dev/zero; head -c {page} /dev/zero | tr '\0' '\377'; }} >/dev/fb0
        echo 0,{HEIGHT // 2} >{SYSFS}/pan""")
    eventually(lambda: quarters(guest) == ["", "", "rgb", "rgb"])
    assert guest.run(f"""
        lcdfbctl run -- sh -c 'echo drawn >/dev/fb0; head -c 5 /dev/fb0; cat {SYSFS}/name'
        head -c 5 /dev/fb0 | od -An -tx1""") == "drawnlcdfb\n 00 00 00 00 00"


def test_a_member_of_the_group_runs_top_and_draws_but_cannot_preload_into_sudo(guest):
    simulate(guest, "wh2004a")
    guest.run("useradd -G lcdfb viewer; "
              "systemd-run --quiet --collect --unit top --uid viewer lcdfbctl terminal -- top")
    eventually(lambda: rows(guest).startswith("top - "))
    guest.run("systemctl stop top")
    simulate(guest, "rx12864a1")
    run = "setpriv --reuid viewer --regid viewer --init-groups lcdfbctl run --"
    assert guest.run(f"{run} stat -c %F /dev/fb0 2>/dev/null") == "character special file"
    assert b"gains privileges" in guest.attempt(f"{run} sudo true")[1]
