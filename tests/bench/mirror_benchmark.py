"""The CPU that `lcdfbctl mirror` takes, beside ffmpeg piped into `lcdfbctl play`."""

import contextlib
import os
import subprocess
import time

from bench import rig

FPS = 30
PANEL = '[panel.main]\nmodel = "ili9341"\nrotate = 90\nsimulate = true\n'
FFMPEG = ["ffmpeg", "-v", "quiet", "-nostdin"]
MOVING = ["-re", "-f", "lavfi", "-i", f"testsrc2=size=640x480:rate={2 * FPS}"]
STILL = ["-f", "lavfi", "-i", "testsrc2=size=640x480", "-frames:v", "1"]
WARM_UP_S = 1


@contextlib.contextmanager
def started(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def core_share(processes, seconds):
    time.sleep(WARM_UP_S)
    usages = [rig.Usage(process) for process in processes]
    before = sum(usage.cpu_s() for usage in usages)
    time.sleep(seconds)
    assert all(process.poll() is None for process in processes)
    return (sum(usage.cpu_s() for usage in usages) - before) / seconds


def by_mirror(lcdfbctl, env, seconds):
    with started(lcdfbctl, "mirror", "--fps", str(FPS), env=env) as mirror:
        return core_share([mirror], seconds)


def by_pipe(lcdfbctl, env, seconds):
    with (started(*FFMPEG, "-f", "fbdev", "-framerate", str(FPS), "-i", "/dev/fb0", "-vf",
                  "scale=320:240", "-pix_fmt", "rgb565le", "-f", "rawvideo", "-",
                  stdout=subprocess.PIPE, env=env) as ffmpeg,
          started(lcdfbctl, "play", "-", "--fps", "0", stdin=ffmpeg.stdout, env=env) as play):
        return core_share([ffmpeg, play], seconds)


def run(build, effort, report):
    lcdfbctl, rows = build / "bin/lcdfbctl", []
    with (rig.running(build, PANEL) as daemon,
          started(build / "bin/lcdfb_screen", stdin=subprocess.PIPE,
                  stdout=subprocess.PIPE) as screen):
        env = {**os.environ, "LCDFB_SOCKET": str(daemon.socket),
               "LD_PRELOAD": str(build / "lib/liblcdfb-fbdev.so"),
               "LCDFB_FBDEV": screen.stdout.readline().decode().strip()}
        for name, source in ("moving", MOVING), ("still", STILL):
            with started(*FFMPEG, *source, "-pix_fmt", "bgra", "-f", "fbdev", "/dev/fb0", env=env):
                ours, theirs = (way(lcdfbctl, env, effort.seconds) for way in (by_mirror, by_pipe))
            rows.append([name, f"{ours:.1%}", f"{theirs:.1%}", report.verdict(ours <= theirs)])
    report.table("Mirror", ["picture", "`mirror`", "ffmpeg and `play`", "verdict"], rows)
