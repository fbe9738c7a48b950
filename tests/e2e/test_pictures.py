"""lcdfbctl show and play, with files made by Pillow and ffmpeg."""

import base64
import io
import json
import os
import random
import select
import shutil
import socket
import struct
import subprocess
import zlib

import pytest
from PIL import Image, ImageOps

from cli.programs import dots, driven, fails, running, succeeds
from support.daemon import eventually

SIZE = 128, 64
ORIENTATION = 0x0112


def corner(size=SIZE):
    """White, with a black top left quarter."""
    image = Image.new("L", size, 255)
    image.paste(0, (0, 0, size[0] // 2, size[1] // 2))
    return image


def on_an_lcd(image):
    """The dots that make a positive LCD look like this black and white image."""
    return ImageOps.invert(image.convert("L")).convert("1", dither=Image.Dither.NONE).tobytes()


def saved(image, format, **options):
    file = io.BytesIO()
    image.save(file, format, **options)
    return file.getvalue()


def show(daemon, file, *options):
    daemon.call("clear")
    result = daemon.ctl("show", "-", *options, input=file)
    assert (result.returncode, result.stderr) == (0, b"")
    return daemon.glass()


def play(daemon, file, *options):
    return json.loads(succeeds(daemon.ctl("play", "-", "--json", *options, input=file)))["frames"]


def test_every_format_gives_the_same_dots(simulate):
    daemon = simulate()
    for format, modes, options in (
            ("PNG", "1 L LA P RGB RGBA", {}), ("BMP", "1 L P RGB", {}), ("PPM", "1 L RGB", {}),
            ("GIF", "L P", {"interlace": True}), ("GIF", "P", {"interlace": False}),
            ("JPEG", "L RGB CMYK", {}), ("JPEG", "RGB", {"progressive": True}),
            ("TIFF", "1 P RGBA", {"compression": "tiff_lzw"}), ("WEBP", "RGB", {"lossless": True})):
        for mode in modes.split():
            file = saved(corner().convert(mode), format, **options)
            assert show(daemon, file) == on_an_lcd(corner()), (format, mode)


def test_sixteen_bits_are_scaled_and_not_clipped(simulate):
    daemon = simulate()
    for format in "PNG", "PPM":
        show(daemon, saved(Image.new("I", SIZE, 0x4000), format))
        assert driven(dots(daemon)) == pytest.approx(0.75, abs=0.02)


def test_a_photograph_is_turned_as_its_exif_says(simulate):
    daemon = simulate()
    for orientation in range(1, 9):
        exif = Image.Exif()
        exif[ORIENTATION] = orientation
        file = saved(corner((1024, 1024)), "JPEG", exif=exif)
        upright = ImageOps.exif_transpose(Image.open(io.BytesIO(file)))
        expected = on_an_lcd(upright.resize(SIZE, Image.Resampling.NEAREST))
        assert show(daemon, file, "--fit", "stretch") == expected, orientation


@pytest.mark.parametrize("model", ["rx12864a1", "ssd1306", "wd-z1008v"])
@pytest.mark.parametrize("format", ["mono1", "gray8", "rgb565", "xrgb8888"])
def test_a_picture_looks_right_with_undriven_margins(simulate, model, format):
    daemon = simulate(model, f'format = "{format}"')
    image = Image.new("RGBA", (1, 4), (128, 0, 255, 0))
    image.putpixel((0, 0), (0, 0, 0, 255))
    image.putpixel((0, 1), (255, 255, 255, 255))
    width, height = dots(daemon).size
    side = height // 4
    for options in [], ["--invert"]:
        show(daemon, saved(image, "PNG"), *options)
        top = 0 if (model == "rx12864a1") != bool(options) else side
        left = (width - side) // 2
        assert dots(daemon).getbbox() == (left, top, left + side, top + side)


def test_transparency_by_palette(simulate):
    daemon = simulate()
    image = corner().convert("P")
    for format in "PNG", "GIF":
        file = saved(image, format, transparency=image.getpixel((0, 0)))
        assert show(daemon, file) == bytes(1024)


def test_colours_arrive(simulate):
    daemon = simulate("wd-z1008v")
    for colour in (255, 0, 0), (0, 255, 0), (0, 0, 255), (200, 120, 40):
        show(daemon, saved(Image.new("RGB", (51, 40), colour), "BMP"))
        average = dots(daemon).resize((1, 1), Image.Resampling.BOX).getpixel((0, 0))
        assert average == pytest.approx(colour, abs=3)


def bmp(depth, pixels, palette=b"", compression=0, size=(2, 1)):
    offset = 54 + len(palette)
    return struct.pack("<2s4I2i2H2I8xI4x", b"BM", offset + len(pixels), 0, offset, 40, *size,
                       1, depth, compression, len(pixels), len(palette) // 4) + palette + pixels


def rle_bmp():
    """As corner()."""
    rows = b"\x80\1\0\0" * 32 + b"\x40\0\x40\1\0\0" * 32
    return bmp(8, rows + b"\0\1", b"\0\0\0\0\xff\xff\xff\0", compression=1, size=SIZE)


def svg(body, prologue=""):
    return (f'{prologue}<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1" '
            'xmlns:xi="http://www.w3.org/2001/XInclude" '
            f'xmlns:xlink="http://www.w3.org/1999/xlink">{body}</svg>').encode()


def test_a_bmp_may_be_compressed_or_have_a_needless_palette(simulate):
    daemon = simulate()
    assert show(daemon, rle_bmp()) == on_an_lcd(corner())
    for depth, pixels in (16, b"\0\0\xff\x7f"), (24, b"\0\0\0\xff\xff\xff\0\0"):
        assert show(daemon, bmp(depth, pixels, bytes(range(16)))) == (b"\xff" * 8 + bytes(8)) * 64


def test_transparency_by_alpha(simulate):
    daemon = simulate("ssd1306")
    image = Image.new("RGBA", SIZE, (255, 255, 255, 128))
    for format in "BMP", "TIFF", "WEBP":
        show(daemon, saved(image, format))
        assert driven(dots(daemon)) == pytest.approx(0.5, abs=0.02), format


@pytest.mark.parametrize("model", ["rx12864a1", "ssd1306"])
def test_the_set_bits_of_an_xbm_are_driven(simulate, model):
    daemon = simulate(model)
    bits = corner().convert("1")
    file = saved(bits, "XBM")
    for_arduino = file.replace(b"static char im_bits[]", b"const uint8_t im_bits[] PROGMEM")
    for file in file, b"/* An icon */\n" + for_arduino:
        show(daemon, file)
        assert dots(daemon).tobytes() == bits.tobytes()


def test_an_ico_gives_the_image_that_fits_or_else_the_largest(simulate):
    daemon = simulate()
    for kind in "png", "bmp":
        for sides, best in ((16, 64, 128), 64), ((16, 32, 128), 128):
            images = [Image.new("RGBA", (side, side), "black" if side == best else "white")
                      for side in sides]
            file = saved(images[2], "ICO", append_images=images[:2], bitmap_format=kind,
                         sizes=[image.size for image in images])
            assert show(daemon, file) == (bytes(4) + b"\xff" * 8 + bytes(4)) * 64, (kind, best)


def test_an_svg_is_drawn_at_the_size_of_the_panel(simulate):
    daemon = simulate()
    file = svg('<rect width="1" height="0.5"/>')
    for fit in "contain", "cover", "stretch":
        assert show(daemon, file, "--fit", fit) == on_an_lcd(corner())


def test_an_svg_fetches_nothing(simulate, folder):
    """Each link would drive some dots if it were followed, as that of a data: URL does."""
    daemon = simulate()
    rect = '<rect xmlns="http://www.w3.org/2000/svg" width="2" height="1" fill="{}"/>'
    files = {"a.png": saved(corner(), "PNG"), "a.xml": rect.format("black").encode(),
             "a.css": b"rect { fill: black }"}
    for name, content in files.items():
        (folder / name).write_bytes(content)
    image = '<image width="2" height="1" xlink:href="{}"/>'
    embedded = "data:image/png;base64," + base64.b64encode(files["a.png"]).decode()
    assert any(show(daemon, svg(image.format(embedded))))
    daemon.call("clear")
    with socket.create_server(("127.0.0.1", 0)) as server:
        for place in "", f"file://{folder}/", f"http://127.0.0.1:{server.getsockname()[1]}/":
            for file in (
                    svg(image.format(place + "a.png")),
                    svg(f'<xi:include href="{place}a.xml"><xi:fallback/></xi:include>'),
                    svg(f'<style>@import url("{place}a.css");</style>' + rect.format("none")),
                    svg("&a;", f'<!DOCTYPE svg [<!ENTITY a SYSTEM "{place}a.xml">]>')):
                (folder / "links.svg").write_bytes(file)
                result = daemon.ctl("show", "links.svg", cwd=folder)
                assert result.returncode == 0 or "SVG" in fails(result)
                assert not any(daemon.glass()), file
        assert not select.select([server], [], [], 0)[0]


def test_a_missing_loader_is_named_by_its_package(simulate):
    daemon = simulate()
    no_loaders = {**os.environ, "GDK_PIXBUF_MODULE_FILE": os.devnull}
    for file, package in ((svg(""), "librsvg2-common"),
                          (saved(corner(), "WEBP"), "webp-pixbuf-loader")):
        assert package in fails(daemon.ctl("show", "-", input=file, env=no_loaders))


def test_a_photograph_of_48_megapixels_shows(simulate):
    daemon = simulate()
    file = saved(corner((8000, 6000)), "JPEG")
    for fit in "stretch", "none":
        assert show(daemon, file, "--fit", fit, "--dither", "none") == on_an_lcd(corner()), fit


def jpeg_that_claims(side, **options):
    file = saved(corner().convert("RGB"), "JPEG", **options)
    return file.replace(struct.pack(">BHH", 8, 64, 128), struct.pack(">BHH", 8, side, side))


def huge_png():
    header = b"IHDR" + struct.pack(">IIBBBBB", 10_000, 10_000, 8, 0, 0, 0, 0)
    return (b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + header + struct.pack(">I", zlib.crc32(header))
            + b"\0\0\0\0IDAT")


def gif_of_dots(side, frames):
    frame = b",\0\0\0\0\1\0\1\0\0\2\2\x44\1\0"
    return b"GIF89a" + struct.pack("<HHB8x", side, side, 0x80) + frame * frames + b";"


def test_bad_files_are_refused_and_change_nothing(simulate, folder):
    daemon = simulate()
    before = show(daemon, saved(corner(), "PNG"))
    noise = Image.frombytes("L", SIZE, random.Random(6).randbytes(128 * 64))
    cases = [(b"", "empty"), (b"<html>", "not a PNG"), (huge_png(), "10000x10000"),
             (b"P5 20000 1 255 ", "too large"), (gif_of_dots(9000, 1), "too large")]
    cases += [(jpeg_that_claims(16_385), "16385x16385"),
              (jpeg_that_claims(10_001, progressive=True), "too large for a progressive JPEG"),
              (bmp(8, b"\0\1", bytes(8), 1, (6000, 6000)), "6000x6000"),
              (saved(Image.new("1", (5001, 5000)), "TIFF", compression="group4"), "5001x5000"),
              (bmp(8, b"\0\1", bytes(4 * 257), 1), "palette is too long"),
              (rle_bmp()[:14] + b"\3" + rle_bmp()[15:], "header is of no known kind"),
              (rle_bmp()[:-2], "ends early"), (svg("<g>"), "SVG file is damaged")]
    icon = saved(noise, "ICO", sizes=[(16, 16)], bitmap_format="bmp")
    cases.append((icon[:14] + struct.pack("<I", 100) + icon[18:], "ends early"))
    for format in "TIFF", "WEBP", "ICO", "XBM":
        file = saved(noise.convert("1"), format)
        cases += [(file[:size], "damaged") for size in (len(file) // 2, len(file) - 4)]
    for format in "PNG", "JPEG", "GIF", "BMP", "PPM":
        file = saved(noise, format)
        cases += [(file[:size], "damaged") for size in (10, len(file) // 2, len(file) - 4)]
    for format in "PNG", "JPEG":
        file = saved(noise, format)
        cases.append((file[:2000] + file[3000:], "damaged"))
    for file, expected in cases:
        assert expected in fails(daemon.ctl("show", "-", input=file)), file[:20]

    animation = saved(noise, "GIF", save_all=True, append_images=[ImageOps.flip(noise)])
    apng = saved(noise, "PNG", save_all=True, append_images=[ImageOps.flip(noise)])
    for file, expected in ((apng[:-500], "ends early"), (huge_png(), "10000x10000"),
                           (apng[:-500] + bytes(8) + apng[-492:], "checksum"),
                           (animation[:-500], "ends early"), (gif_of_dots(1, 10_001), "too long"),
                           (gif_of_dots(4000, 100), "too long"), (b"", "empty")):
        assert expected in fails(daemon.ctl("play", "-", input=file))

    with open(folder / "large.png", "wb") as large:
        large.truncate(65 << 20)
    for path, expected in (large.name, "64 MiB"), (folder, "directory"), ("no.png", "no.png"):
        assert expected in fails(daemon.ctl("show", path, cwd=folder))
    assert daemon.fb().read_bytes() == before == daemon.glass()


def test_a_character_panel_takes_no_picture_but_plays_cells(simulate):
    daemon = simulate("wh2004a")
    assert "lcdfbctl text" in fails(daemon.ctl("show", "-", input=saved(corner(), "PNG")))
    assert "lcdfbctl text" in fails(daemon.ctl("play", "-", input=saved(corner(), "GIF")))
    assert play(daemon, ("a" * 80 + "ü" * 80).encode("utf-32-le")) == 2
    assert daemon.lines() == ["ü" * 20] * 4


def test_gif_disposal(simulate):
    """The second of three dots is kept, wiped, or replaced by what it covered."""
    daemon = simulate()

    def dot(x, disposal, colour=0):
        return (b"!\xf9\4" + bytes([disposal << 2]) + b"\2\0\0\0" + struct.pack(
            "<cHHHHB", b",", x, 0, 1, 1, 0) + b"\2\2" + bytes([0x44 | colour << 3]) + b"\1\0")

    header = b"GIF89a\x80\0\x40\0\x80\0\0" + b"\0\0\0\xff\xff\xff"
    for covering, disposal, first_byte in (0, 1, 0xC0), (0, 2, 0x40), (1, 1, 0x40), (1, 3, 0xC0):
        assert play(daemon, header + dot(0, 1) + dot(0, disposal, covering) + dot(1, 1) + b";") == 3
        assert daemon.glass() == bytes([first_byte]) + bytes(1023)


def apng_of(*frames):
    """Each frame is an RGBA image, its disposal and its blending. Pillow would rework them."""
    def chunk(kind, data):
        checksum = zlib.crc32(kind + data)
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)

    file = saved(frames[0][0], "PNG")[:33] + chunk(b"acTL", struct.pack(">II", len(frames), 0))
    file += chunk(b"IDAT", zlib.compress(bytes(513 * 64)))
    for number, (image, *how) in enumerate(frames):
        rows = b"".join(b"\0" + image.crop((0, y, 128, y + 1)).tobytes() for y in range(64))
        file += chunk(b"fcTL", struct.pack(">5I2H2B", 2 * number, *SIZE, 0, 0, 1, 50, *how))
        file += chunk(b"fdAT", struct.pack(">I", 2 * number + 1) + zlib.compress(rows))
    return file + chunk(b"IEND", b"")


def test_apng_blending_and_disposal(simulate):
    """A black left half, then a frame whose top half is white and the rest transparent."""
    daemon = simulate()
    left, top, last = (Image.new("RGBA", SIZE) for _ in range(3))
    left.paste("black", (0, 0, 64, 64))
    top.paste("white", (0, 0, 128, 32))
    last.putpixel((127, 63), (255, 255, 255, 255))
    keep, erase, restore = range(3)
    for disposal, blend, box in ((keep, 1, (0, 32, 64, 64)), (restore, 1, (0, 0, 64, 64)),
                                 (erase, 1, None), (keep, 0, None)):
        file = apng_of((left, keep, 0), (top, disposal, blend), (last, keep, 1))
        assert play(daemon, file, "--fps", "0") == 3
        assert dots(daemon).getbbox() == box, (disposal, blend)


def test_play_takes_no_picture_for_raw_frames(simulate):
    daemon = simulate()
    files = [saved(corner().convert("1"), format)
             for format in ("JPEG", "BMP", "PPM", "TIFF", "WEBP", "ICO", "XBM")]
    files += [svg(""), saved(corner(), "JPEG", exif=b"Exif\0\0" + bytes(2000))]
    for file in files:
        whole_frames = file + b" " * (-len(file) % 1024)
        assert "is a picture" in fails(daemon.ctl("play", "-", input=whole_frames)), file[:20]
    assert not any(daemon.glass())
    assert play(daemon, whole_frames, "--format", "mono1", "--fps", "0") > 1
    assert play(daemon, saved(corner(), "PNG")) == 1 and daemon.glass() == on_an_lcd(corner())


@pytest.mark.parametrize("format", ["GIF", "PNG"])
def test_an_animation_plays_each_frame_as_often_as_asked(simulate, format):
    daemon = simulate()
    frames = [corner(), ImageOps.mirror(corner()), ImageOps.flip(corner())]
    file = saved(frames[0], format, save_all=True, append_images=frames[1:], duration=20, loop=0)
    assert show(daemon, file) == on_an_lcd(frames[0])
    before = daemon.status()["counters"]["frames"]
    assert play(daemon, file, "--times", "2") == 6
    assert daemon.status()["counters"]["frames"] - before >= 5
    assert daemon.glass() == on_an_lcd(frames[2])
    with running(daemon, "lcdfbctl", "play", "-", "--loop", "--fps", "0") as player:
        player.stdin.write(file)
        player.stdin.close()
        eventually(lambda: daemon.status()["counters"]["frames"] > before + 20)


def test_raw_frames_show_as_they_come_until_a_part_frame(simulate, folder):
    daemon = simulate()
    frames = [random.Random(seed).randbytes(1024) for seed in range(3)]
    with running(daemon, "lcdfbctl", "play", "-") as player:
        for frame in frames:
            player.stdin.write(frame[:100])
            player.stdin.write(frame[100:])
            eventually(lambda: daemon.glass() == frame)
        assert b"partial frame of 7 bytes" in player.communicate(bytes(7))[1]
        assert player.returncode == 1

    (folder / "frames").write_bytes(frames[0] + bytes(7))
    assert "128x64 mono1 has 1024" in fails(daemon.ctl("play", folder / "frames"))
    assert "pipe" in fails(daemon.ctl("play", "-", "--loop", input=frames[0]))
    assert daemon.glass() == frames[2]
    (folder / "frames").write_bytes(frames[0] + frames[1])
    output = succeeds(daemon.ctl("play", folder / "frames", "--times=3", "--json"))
    assert output == b'{"frames":6}\n' and daemon.glass() == frames[1]


def test_raw_dots_stay_dots_in_any_fb(simulate):
    daemon = simulate(settings='format = "gray8"')
    frame = random.Random(7).randbytes(1024)
    play(daemon, frame, "--format", "mono1")
    assert daemon.glass() == frame
    play(daemon, frame, "--format", "mono1", "--invert")
    assert daemon.glass() == bytes(byte ^ 0xFF for byte in frame)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_ffmpeg_feeds_play(simulate):
    daemon = simulate()
    for theirs, ours in (("gray", "gray8"), ("monow", "mono1"), ("rgb565le", "rgb565"),
                         ("bgr0", "xrgb8888")):
        video = subprocess.run(
            ["ffmpeg", "-v", "error", "-i", "-", "-vf", "loop=4:1,scale=128:64:flags=neighbor",
             "-pix_fmt", theirs, "-f", "rawvideo", "-"],
            input=saved(corner((256, 128)), "PNG"), capture_output=True, check=True).stdout
        daemon.call("clear")
        assert play(daemon, video, "--format", ours, "--fps", "200") == 5
        assert daemon.glass() == on_an_lcd(corner()), ours
