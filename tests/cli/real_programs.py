"""Debian's own programs, unchanged, on a pixel panel. `daemon.build` has the lcdfbctl to use."""

import sys

from PIL import Image, ImageOps

from cli.programs import dots, running, while_alive

QT_PROGRAM = """
from PyQt5.QtWidgets import QApplication, QWidget
application = QApplication([])
window = QWidget(styleSheet="background: black")
corner = QWidget(window, styleSheet="background: white")
corner.resize(application.primaryScreen().size() / 2)
window.showFullScreen()
application.exec()
"""


def look(daemon):
    """The panel as the eye sees it."""
    image = dots(daemon).convert("RGB")
    return ImageOps.invert(image) if daemon.status()["dots"] == "dark" else image


def white_corner(daemon):
    status = daemon.status()
    image = Image.new("RGB", (status["width"], status["height"]))
    image.paste("white", (0, 0, image.width // 2, image.height // 2))
    return image


def assert_ffmpeg_shows(daemon, folder):
    picture = white_corner(daemon)
    picture.save(folder / "corner.png")
    with running(daemon, "lcdfbctl", "run", "--", "ffmpeg", "-v", "error", "-re", "-loop", "1",
                 "-i", folder / "corner.png", "-sws_dither", "none", "-pix_fmt", "rgb565le",
                 "-f", "fbdev", "/dev/fb0") as run:
        while_alive(run, lambda: look(daemon).tobytes() == picture.tobytes())


def assert_qt_shows(daemon, folder):
    env = {"QT_QPA_FB_DISABLE_INPUT": "1", "QT_QPA_FB_HIDECURSOR": "1",
           "XDG_RUNTIME_DIR": str(folder)}
    with running(daemon, "lcdfbctl", "run", "--", sys.executable, "-c", QT_PROGRAM, env=env) as run:
        while_alive(run, lambda: look(daemon).tobytes() == white_corner(daemon).tobytes())


def assert_top_shows(daemon, folder):
    """Its first line begins with what the daemon itself would draw for "top - "."""
    status = daemon.status()
    box = 0, 0, 6 * (status["width"] // status["columns"]), status["height"] // status["rows"] - 1
    daemon.call("text", text="top - ")
    expected = dots(daemon, box)
    daemon.call("clear")
    assert expected.getbbox()
    with running(daemon, "lcdfbctl", "terminal", "--", "top", env={"HOME": str(folder)}) as top:
        while_alive(top, lambda: dots(daemon, box).tobytes() == expected.tobytes())
        top.stdin.write(b"q")
        assert top.wait() == 0


CHECKS = [assert_ffmpeg_shows, assert_qt_shows, assert_top_shows]
