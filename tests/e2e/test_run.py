"""`lcdfbctl run`, with this machine's own programs."""

import ast
import contextlib
import io
import os
import pty
import select
import shutil
import signal
import subprocess
import sys

import pytest
from PIL import Image

from cli import real_programs
from cli.programs import (ROOT, dots, driven, environment, fails, reload_with, restart, running,
                          succeeds, while_alive)
from cli.real_programs import look, white_corner
from support.daemon import PATIENCE_S, eventually, frozen

BLANK, FULL = bytes(1024), b"\xff" * 1024


@contextlib.contextmanager
def program(daemon, *options):
    """Yields a function that runs Python in a program under `run`; see cli/fbdev.py."""
    with running(daemon, "lcdfbctl", "run", *options, "--", sys.executable,
                 ROOT / "tests/cli/fbdev.py") as run:
        def do(code):
            run.stdin.write(repr(code).encode() + b"\n")
            answer = run.stdout.readline()
            assert answer, run.stderr.read().decode()
            return ast.literal_eval(answer.decode())
        yield do


def shell(daemon, script, *options, **more):
    return daemon.ctl("run", *options, "--", "sh", "-c", script, **more)


@pytest.fixture
def oled(simulate):
    return simulate("ssd1306", "refresh_s = 0")


@pytest.mark.parametrize("model", ["rx12864a1", "pirate-audio"])
@pytest.mark.parametrize("check", real_programs.CHECKS)
def test_debians_programs_show(simulate, folder, model, check):
    check(simulate(model), folder)


@pytest.mark.parametrize("format, depth", [("rgb565", 2), ("xrgb8888", 4)])
@pytest.mark.parametrize("model", ["rx12864a1", "ssd1306", "ssd1322", "wd-z1008v", "st7789"])
def test_what_a_shell_writes_looks_right_and_fbcat_reads_it_back(
        simulate, folder, model, format, depth):
    daemon = simulate(model)
    picture = white_corner(daemon)
    (folder / "raw").write_bytes(bytes(v for v in picture.convert("L").tobytes()
                                       for _ in range(depth)))
    with running(daemon, "lcdfbctl", "run", "--format", format, "--", "sh", "-c",
                 "cat raw >/dev/fb0 && fbcat >back && echo && cat", cwd=folder) as run:
        assert run.stdout.readline() == b"\n", run.stderr.read()
        while_alive(run, lambda: look(daemon).tobytes() == picture.tobytes())
    assert Image.open(folder / "back").point(lambda v: v > 240 and 255).tobytes() == (
        picture.tobytes())


def test_colours_arrive_exactly_on_a_tft(simulate):
    daemon = simulate("st7789")
    with program(daemon) as do:
        do("import random; fb.memory[:115200] = random.Random(1).randbytes(115200); fb.settle()")
        assert daemon.glass() == do("fb.memory[:115200]")
        do("fb.change(bits_per_pixel=32); fb.memory[:4] = b'\\0\\0\\xff\\0'; fb.settle()")
        assert dots(daemon).getpixel((0, 0)) == (255, 0, 0)


def test_the_usual_tools_and_variables_find_a_character_device(oled):
    script = """
        stat -c '%F %t:%T' $FRAMEBUFFER $FBDEV $SDL_FBDEV | uniq
        test -c /dev/fb0 -a -w /dev/fb0 && ls -l /dev/fb0 | cut -c1-10
        cd /dev; printf abcd >fb0; printf 12 >>fb0; printf 3 | dd of=fb0 bs=1 seek=2 status=none
        head -c 4 /dev/fb0; echo
        for name in virtual_size bits_per_pixel stride; do cat /sys/class/graphics/fb0/$name; done
        echo ${QT_QPA_PLATFORM%%:*}"""
    result = shell(oled, script)
    assert (result.stderr, result.stdout.decode().splitlines()) == (b"", [
        "character special file 1d:0", "crw-rw----", "123d", "128,64", "16", "256", "linuxfb"])


def test_other_files_of_that_name_are_left_alone(oled, folder):
    succeeds(shell(oled, "echo one >fb0; echo two >>./fb0; : </dev/fb0", cwd=folder))
    assert (folder / "fb0").read_text() == "one\ntwo\n"


def test_a_write_past_the_end_takes_what_fits_and_then_finds_no_space(oled):
    with program(oled) as do:
        size = do("fb.fix.smem_len")
        assert do("os.write(fb.fd, b'\\xff' * 1_000_000)") == size
        assert do("error_of(lambda: os.write(fb.fd, b'a'))") == "ENOSPC"
        assert do(f"error_of(lambda: os.pwrite(fb.fd, b'a', {size + 1}))") == "EFBIG"
        assert do("error_of(lambda: os.ftruncate(fb.fd, 0))")
        do("fb.settle()")
        assert oled.glass() == FULL


def test_a_small_mode_is_rounded_up_and_a_large_one_refused(oled):
    shape = "(lambda v: (v.xres, v.yres, v.yres_virtual, v.bits_per_pixel, v.red[:2]))"
    first = 128, 64, 64, 16, [11, 5]
    with program(oled) as do:
        assert do(f"{shape}(fb.var)") == first
        assert do("round(1e12 / (fb.var.pixclock * 128 * 64))") == 60
        assert do(f"{shape}(fb.change(xres=10, yres=1, yres_virtual=0, bits_per_pixel=8))") == first
        for fields in ("xres=640", "yres=480", "xres_virtual=256", "bits_per_pixel=64",
                       "yres_virtual=10_000", "yoffset=2**32 - 1"):
            assert do(f"error_of(lambda: fb.change({fields}))") == "EINVAL", fields
        deep = 128, 64, 192, 32, [16, 8]
        change = "fb.change(bits_per_pixel=24, yres_virtual=192"
        assert do(f"{shape}({change}, activate=ACTIVATE_TEST))") == deep
        assert do(f"{shape}(fb.var)") == first
        assert do(f"{shape}({change}))") == do(f"{shape}(fb.var)") == deep
        assert do("fb.fix.line_length") == 512
        assert do("open('/sys/class/graphics/fb0/virtual_size').read()") == "128,192\n"


def test_bad_requests_fail_as_they_do_in_the_kernel(oled):
    with program(oled) as do:
        for request, error in (("fb.change(PAN, yoffset=1)", "EINVAL"),
                               ("fb.change(PAN, xoffset=1)", "EINVAL"),
                               ("fb.ask(BLANK, 5)", "EINVAL"), ("fb.ask(GET_VAR, 0)", "EFAULT"),
                               ("fb.ask(0x46ff, 0)", "ENOTTY"),
                               ("fcntl.ioctl(0, GET_VAR, Var())", "ENOTTY")):
            assert do(f"error_of(lambda: {request})") == error, request


def test_only_the_page_that_is_panned_to_shows(oled):
    with program(oled) as do:
        do("fb.change(yres_virtual=128); fb.fill(255, page=1); fb.settle()")
        assert oled.glass() == BLANK
        do("fb.change(PAN, yoffset=48, activate=ACTIVATE_VBL); fb.vsync()")
        assert oled.glass() == BLANK[:256] + FULL[256:]
        assert do("fb.var.yoffset") == 48


def test_flipping_pages_without_a_pause_never_tears(simulate):
    daemon = simulate("ili9486")
    flip = """if True:
        import itertools, threading
        def flip():
            for turn in itertools.count():
                page = turn % 2
                fb.fill(0x55, page)
                fb.fill(255 * (turn // 2 % 2), page)
                fb.change(PAN, yoffset=480 * page)
        fb.change(yres_virtual=960, yoffset=480)
        threading.Thread(target=flip, daemon=True).start()"""
    with program(daemon) as do:
        daemon.call("subscribe", events=["frame"])
        do(flip)
        for _ in range(25):
            daemon.client.wait_for("frame")
            assert set(daemon.glass()) in ({0}, {255})


def test_each_vsync_is_one_frame_and_a_still_picture_sends_nothing(oled):
    def counters():
        return {name: oled.status()["counters"][name] for name in ("frames", "bytes")}

    with program(oled) as do:
        do("fb.settle()")
        before = counters()["frames"]
        do("for y in range(8):\n fb.memory[256 * y:256 * y + 2] = b'\\xff\\xff'; fb.settle()")
        drawn = counters()
        assert drawn["frames"] == before + 8
        do("for _ in range(10): fb.memory[:2] = b'\\xff\\xff'; fb.vsync()")
        assert counters() == drawn


def test_vsync_waits_for_the_daemon_to_show_the_frame_before(oled):
    with program(oled) as do:
        do("import threading; fb.settle()")
        with oled.frozen():
            do("fb.fill(255); waiter = threading.Thread(target=fb.settle); waiter.start()")
            assert do("waiter.join(0.3) or waiter.is_alive()")
        assert not do("waiter.join() or waiter.is_alive()")
        eventually(lambda: oled.glass() == FULL)


def test_blanking_hides_the_picture_and_unblanking_brings_it_back(oled):
    oled.call("text", text="Below")
    below = oled.glass()
    with program(oled) as do:
        do("fb.fill(255); fb.ask(BLANK, 4); fb.settle()")
        assert oled.glass() == below
        do("fb.ask(BLANK, 0); fb.settle()")
        assert oled.glass() == FULL


def test_the_device_has_the_size_of_its_place(oled):
    with program(oled, "--x", "100", "--y", "08", "--height", "016") as do:
        assert do("fb.var.xres, fb.var.yres") == (28, 16)
        do("fb.fill(255); fb.settle()")
        assert dots(oled).getbbox() == (100, 8, 128, 24)
    for options, cause in ((["--width", "129"], "width is 128"), (["--y", "64"], "show nothing"),
                           (["--x", "-10", "--width", "10"], "show nothing"),
                           (["--z", "9999999"], "-1000000 to 1000000")):
        assert cause in fails(shell(oled, "true", *options))


def test_the_picture_outlives_a_restart_and_is_fitted_after_a_reload(oled):
    with program(oled) as do:
        do("fb.fill(255); fb.settle()")
        restart(oled)
        eventually(lambda: oled.glass() == FULL)
        reload_with(oled, 'size = "128x32"', model="ssd1306")
        eventually(lambda: dots(oled).getbbox() == (32, 0, 96, 32))
        reload_with(oled, model="rx12864a1")
        do("fb.fill(0)")
        eventually(lambda: driven(dots(oled)) == 1)


def test_arguments_streams_and_the_exit_status_pass_through(oled):
    words = ["--help", "[a,b]", "++", "", "--", "--x", "text", "%%", "--json", "a"]
    for command in ["run", "--"], ["--panel", "main", "run", "--z", "-1"]:
        result = oled.ctl(*command, "sh", "-c", 'printf "%s|" "$@" "$(cat)"; exit 7', "sh", *words,
                          input=b"input")
        assert (result.returncode, result.stdout.decode()) == (7, "|".join([*words, "input", ""]))
    assert shell(oled, "kill -USR1 $$").returncode == -signal.SIGUSR1
    assert succeeds(shell(oled, "grep -E 'Sig(Blk|Ign)' /proc/self/status")) == (
        subprocess.check_output(["sh", "-c", "grep -E 'Sig(Blk|Ign)' /proc/self/status"]))


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGUSR2", "SIGRTMIN"])
def test_a_signal_reaches_the_program_even_while_the_daemon_is_stuck(oled, name):
    script = (f"import signal, sys; signal.pthread_sigmask(signal.SIG_BLOCK, [signal.{name}]);"
              f"print(flush=True); input(); open('/dev/fb0', 'wb'); print(flush=True);"
              f"signal.sigwait([signal.{name}]); print('caught', flush=True); sys.exit(3)")
    with running(oled, "lcdfbctl", "run", "--", sys.executable, "-c", script) as run:
        run.stdout.readline()
        with oled.frozen():
            run.stdin.write(b"\n")
            run.stdout.readline()
            run.send_signal(signal.Signals[name])
            assert run.stdout.readline() == b"caught\n"
        assert run.wait(PATIENCE_S) == 3


def test_ctrl_c_reaches_the_program_once(oled):
    script = """if True:
        import signal
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGUSR1])
        print("ready", flush=True)
        for _ in range(2):
            print(signal.sigwait([signal.SIGINT, signal.SIGUSR1]).name, flush=True)"""
    ours, theirs = pty.openpty()
    with (open(ours, "wb", 0) as keys, open(theirs) as terminal,
          running(oled, "setsid", "--ctty", "lcdfbctl", "run", "--", sys.executable, "-c", script,
                  stdin=terminal) as run):
        assert run.stdout.readline() == b"ready\n"
        with frozen(run):
            keys.write(b"\3")
            assert run.stdout.readline() == b"SIGINT\n"
        run.send_signal(signal.SIGUSR1)
        assert run.stdout.readline() == b"SIGUSR1\n"


def test_a_reader_sees_the_end_as_soon_as_the_program_closes_its_output(oled):
    with running(oled, "lcdfbctl", "run", "--", "sh", "-c", "exec >&-; read line") as run:
        assert select.select([run.stdout], [], [], PATIENCE_S)[0] and run.stdout.read() == b""


def test_the_users_options_for_qt_stay_but_name_our_device(oled):
    env = {**os.environ, "QT_QPA_PLATFORM": "linuxfb:fb=/dev/fb1:mmsize=20x10"}
    assert succeeds(shell(oled, "echo $QT_QPA_PLATFORM", env=env)).startswith(
        b"linuxfb:fb=/dev/fb1:mmsize=20x10:fb=/dev/fb0")


def test_killing_lcdfbctl_ends_the_program(oled):
    with running(oled, "lcdfbctl", "run", "--", "sh", "-c", "echo; exec sleep 600") as run:
        run.stdout.readline()
        run.kill()
        assert run.stdout.read() == b""


def test_a_child_that_is_left_behind_finds_no_device(oled, folder):
    os.mkfifo(folder / "go")
    with running(oled, "lcdfbctl", "run", "--", "sh", "-c",
                 ": </dev/fb0; (read go <go; true </dev/fb0; cat /dev/fb0) &", cwd=folder) as run:
        assert run.wait(PATIENCE_S) == 0
        (folder / "go").write_text("\n")
        assert run.stderr.read().count(b"No such file") == 2


def test_what_cannot_work_is_said_clearly(simulate, folder):
    daemon = simulate()
    assert "is statically linked" in fails(daemon.ctl("run", "--", "/sbin/ldconfig", "--version"))
    foreign = bytearray(open("/bin/true", "rb").read())
    foreign[18] ^= 1
    (folder / "foreign").write_bytes(foreign)
    assert "another architecture" in fails(daemon.ctl("run", "--", folder / "foreign"))
    assert shell(daemon, "/sbin/ldconfig --version").stderr == b""
    on_terminal = ["script", "-qc", "lcdfbctl run -- sh -c '/sbin/ldconfig --version'", os.devnull]
    assert b"never opened /dev/fb0" in subprocess.check_output(
        on_terminal, stdin=subprocess.DEVNULL, env=environment(daemon))
    for name, status in ("no-such-program", 127), (daemon.config, 126):
        result = daemon.ctl("run", "--", name)
        assert result.returncode == status and b"cannot run" in result.stderr
    reload_with(daemon, model="wh2004a")
    assert "shows characters" in fails(shell(daemon, "echo ran"))


def test_it_works_from_a_folder_with_a_space_and_says_if_its_library_is_missing(oled, folder):
    copy = folder / "my build"
    (copy / "bin").mkdir(parents=True)
    shutil.copy(oled.build / "bin/lcdfbctl", copy / "bin")

    def run():
        return subprocess.run([copy / "bin/lcdfbctl", "run", "--", "fbcat"], capture_output=True,
                              env=environment(oled))

    assert "liblcdfb-fbdev.so is missing" in fails(run())
    (copy / "lib").symlink_to(oled.build / "lib")
    assert Image.open(io.BytesIO(succeeds(run()))).size == (128, 64)


def test_mirror_fits_one_panels_framebuffer_to_another(start):
    daemon = start('[panel.main]\nmodel = "rx12864a1"\nsimulate = true\n'
                   '[panel.large]\nmodel = "ili9341"\nsimulate = true\nrotate = 90\n')
    script = "tr '\\0' '\\377' </dev/zero | head -c 76800 >/dev/fb0; exec lcdfbctl mirror"
    picture = Image.new("RGB", (128, 64), "white")
    picture.paste("black", (21, 32, 106, 64))
    with running(daemon, "lcdfbctl", "--panel", "large", "run", "--", "sh", "-c", script,
                 env={"ASAN_OPTIONS": "verify_asan_link_order=0"}) as run:
        while_alive(run, lambda: look(daemon).tobytes() == picture.tobytes())
        run.terminate()
        assert run.wait(PATIENCE_S) == -signal.SIGTERM
    assert daemon.glass() == BLANK


def test_mirror_refuses_what_is_no_framebuffer(oled, folder):
    assert "is not a framebuffer" in fails(oled.ctl("mirror", oled.config))
    assert "No such file" in fails(oled.ctl("mirror", folder / "fb9"))
