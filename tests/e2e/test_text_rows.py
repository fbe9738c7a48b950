"""Long lines, single rows and the user's glyphs, through the real daemon."""

import base64
import re
import subprocess

import pytest

from support.daemon import RpcError, eventually

TITLE = "A title of 23 letters.."
BELL = ["..#..", ".###.", ".###.", ".###.", "#####", ".....", "..#..", "....."]
BOX = ["#####", *["#...#"] * 6, "#####"]
BELL_TABLE = f'[panel.main.glyphs]\n"🔔" = {BELL}\n'
LIMIT, INVALID = -32000, -32602


@pytest.fixture
def lcd(simulate):
    return lambda settings="": simulate("hd44780", f'size = "16x2"\n{settings}')


def rows(daemon):
    return [line.rstrip() for line in daemon.lines()]


def first_glyph(daemon):
    """The top left 5x8 dots, on either kind of panel."""
    snapshot = daemon.call("snapshot")
    picture, margin = (snapshot["picture"], 1) if "picture" in snapshot else (snapshot, 0)
    data, stride = base64.b64decode(picture["data"]), (picture["width"] + 7) // 8
    return [f"{data[(y + margin) * stride]:08b}"[margin:margin + 5].translate({48: ".", 49: "#"})
            for y in range(8)]


def edit(daemon, old, new):
    daemon.config.write_text(daemon.config.read_text().replace(old, new))
    daemon.reload()
    daemon.call("sync")


def has_moved(daemon):
    return rows(daemon)[1] != TITLE[:16]


def test_a_long_second_row_leaves_the_first_and_a_reload_applies_overflow(lcd):
    daemon = lcd('overflow = "wrap"')
    daemon.text().write_text(f"Artist\n{TITLE}\n")
    daemon.call("sync")
    assert rows(daemon) == [TITLE[:16], TITLE[16:]]
    edit(daemon, '"wrap"', '"cut"')
    assert rows(daemon) == ["Artist", TITLE[:16]]
    edit(daemon, '"cut"', '"scroll"')
    daemon.stop(9)
    daemon.start()
    eventually(lambda: has_moved(daemon))
    assert rows(daemon)[0] == "Artist"
    assert daemon.fb().read_bytes().decode("utf-32-le")[16:] == TITLE[:16]


def test_two_scripts_each_keep_a_row_and_a_frame_ends_the_scrolling(lcd):
    daemon = lcd()
    assert daemon.ctl("text", "--row", "2", "--overflow", "scroll", TITLE).returncode == 0
    daemon.ctl("text", "--row", "1", "--align", "right", "-", input=b"11:59\n12:00\n")
    eventually(lambda: has_moved(daemon))
    assert rows(daemon)[0] == "12:00".rjust(16)
    assert daemon.text().read_text() == f"12:00\n{TITLE}\n"
    daemon.fb().write_bytes("frame".ljust(32).encode("utf-32-le"))
    daemon.call("text", text="row", row=2)
    assert rows(daemon) == ["frame", "row"]


def test_rows_are_known_again_after_a_restart(lcd):
    daemon = lcd('overflow = "scroll"')
    daemon.call("text", text="artist", row=1, align="center")
    daemon.call("text", text=TITLE, row=2)
    daemon.stop()
    daemon.start()
    eventually(lambda: has_moved(daemon))
    daemon.call("text", text="next", row=2)
    assert daemon.text().read_text() == "artist\nnext\n"


def test_a_surface_has_rows_that_scroll_too(lcd):
    daemon = lcd()
    surface = daemon.call("surface.create")["surface"]
    daemon.call("surface.commit", surface=surface, text=TITLE, row=2, overflow="scroll")
    daemon.call("surface.commit", surface=surface, text="mid", row=1, align="center")
    eventually(lambda: has_moved(daemon))
    assert rows(daemon)[0] == "      mid"
    daemon.call("surface.commit", surface=surface)
    assert rows(daemon) == ["", ""]


def test_lines_that_scroll_count_against_the_memory_of_surfaces(simulate):
    daemon = simulate("ili9488")
    text = ("x" * 1024 + "\n") * 18
    surfaces = [daemon.call("surface.create", format="mono1")["surface"] for _ in range(3)]
    with pytest.raises(RpcError, match="surfaces may take at most") as refusal:
        for surface in surfaces:
            daemon.call("surface.commit", surface=surface, text=text, overflow="scroll")
    assert refusal.value.code == LIMIT
    daemon.call("surface.commit", surface=surfaces[0], text="short")
    daemon.call("surface.commit", surface=surface, text=text, overflow="scroll")


@pytest.mark.parametrize("model", ["wh2004a", "ssd1306"])
def test_a_glyph_shows_and_a_client_changes_it_wherever_it_is(simulate, model):
    daemon = simulate(model, BELL_TABLE)
    daemon.call("text", text="🔔")
    assert first_glyph(daemon) == BELL
    for show in [
            lambda: None,
            lambda: daemon.call("surface.commit", text="🔔",
                                surface=daemon.call("surface.create")["surface"])]:
        show()
        daemon.call("glyph", character="🔔", rows=BOX)
        assert first_glyph(daemon) == BOX
        daemon.call("glyph", character="🔔", rows=[])
        assert first_glyph(daemon) == BELL
    daemon.call("glyph", character="🔔", rows=BOX)
    edit(daemon, "max_fps = 1000", "refresh_s = 5")
    assert first_glyph(daemon) == BOX


def test_a_and_capital_a_are_two_glyphs(lcd):
    daemon = lcd(f"[panel.main.glyphs]\na = {BELL}\nA = {BOX}")
    for letter, shape in ("a", BELL), ("A", BOX):
        daemon.call("text", text=letter)
        assert first_glyph(daemon) == shape


@pytest.mark.parametrize("method, params, cause", [
    ("text", {"text": "x", "row": 3}, "from 1 to 2"),
    ("text", {"text": "x", "overflow": "marquee"}, "wrap, cut, scroll"),
    ("text", {"text": "x", "align": 1}, "must be a string"),
    ("glyph", {"character": "ab", "rows": BELL}, "exactly one character"),
    ("glyph", {"character": "a", "rows": BELL[:6]}, "7 or 8 rows high, but this one is 5 wide"),
    ("glyph", {"character": "a", "rows": ["#####", "####"]}, "row 2 of the glyph has 4 dots"),
    ("glyph", {"character": "a", "rows": ["01110"]}, "may hold only"),
    ("glyph", {"character": "a", "rows": [14]}, "list of strings"),
    ("cursor", {"mode": "line", "x": 16, "y": 0}, "from 0 to 15")])
def test_a_bad_request_names_the_cause_and_changes_nothing(lcd, method, params, cause):
    daemon = lcd()
    daemon.call("text", text="a")
    before = daemon.call("snapshot")
    with pytest.raises(RpcError, match=cause) as refusal:
        daemon.call(method, **params)
    assert refusal.value.code == INVALID
    assert daemon.call("snapshot") == before


def test_a_ninth_glyph_is_refused(lcd):
    daemon = lcd(BELL_TABLE)
    for letter in "1234567":
        daemon.call("glyph", character=letter, rows=BOX)
    with pytest.raises(RpcError, match="room for 8 glyphs.*U.1F514") as refusal:
        daemon.call("glyph", character="8", rows=BOX)
    assert refusal.value.code == LIMIT


@pytest.mark.parametrize("settings, cause", [
    (f"glyphs.x = {['####'] * 8}", "lcdfb.toml:4: panel.main.glyphs.x: a glyph on this panel is 5"),
    (f"glyphs.bell = {BELL}", "exactly one character"),
    ("glyphs.x = [4, 14]", "must be text"),
    ("\n".join(f"glyphs.{n} = {BELL}" for n in range(9)), "lcdfb.toml:12: .*room for 8")])
def test_a_bad_glyph_in_the_configuration_has_its_line(build, tmp_path, settings, cause):
    config = tmp_path / "lcdfb.toml"
    config.write_text(f'[panel.main]\nmodel = "wh2004a"\nsimulate = true\n{settings}\n')
    result = subprocess.run([build / "bin/lcdfbd", "--check", "--config", config],
                            capture_output=True, text=True)
    assert result.returncode != 0
    assert re.search(cause, result.stderr)


def test_a_cursor_in_a_surface_moves_and_leaves_with_it(lcd):
    daemon = lcd()
    own, other = (daemon.call("surface.create", x=2, y=1, width=4, height=1)["surface"]
                  for _ in range(2))
    daemon.call("surface.commit", surface=own)
    daemon.call("cursor", surface=own, mode="line", x=3, y=0)
    assert daemon.call("snapshot")["cursor"] == {"mode": "line", "x": 5, "y": 1}
    daemon.call("surface.commit", surface=other)
    assert daemon.call("snapshot")["cursor"] is None
    daemon.call("surface.configure", surface=own, x=-3)
    assert daemon.call("snapshot")["cursor"] == {"mode": "line", "x": 0, "y": 1}
    daemon.call("surface.configure", surface=own, x=-4)
    assert daemon.call("snapshot")["cursor"] is None
    daemon.call("surface.configure", surface=own, x=0, y=0)
    daemon.call("surface.destroy", surface=own)
    assert daemon.call("snapshot")["cursor"] is None


def test_the_cursor_hides_under_a_surface_and_leaves_with_its_client(lcd):
    daemon = lcd()
    client = daemon.connect()
    cursor = {"mode": "blink", "x": 3, "y": 1}
    client.call("cursor", **cursor)
    surface = daemon.call("surface.create")["surface"]
    assert daemon.call("snapshot")["cursor"] == cursor
    daemon.call("surface.commit", surface=surface)
    assert daemon.call("snapshot")["cursor"] is None
    daemon.call("surface.destroy", surface=surface)
    assert daemon.call("snapshot")["cursor"] == cursor
    client.close()
    eventually(lambda: daemon.call("snapshot")["cursor"] is None)
