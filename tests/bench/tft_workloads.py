"""What people show on a colour TFT, drawn from a seed at any size."""

import itertools
import math
import random
from pathlib import Path

from PIL import Image, ImageChops, ImageDraw, ImageFont

FONTS = Path("/usr/share/fonts/truetype/dejavu")
FRAMES = 30
PIXEL_BYTES = 2
NAVY, ACCENT = (8, 16, 40), (40, 104, 200)


def font(name, height):
    return ImageFont.truetype(str(FONTS / f"DejaVu{name}.ttf"), height)


def drawing_on(background):
    picture = background.copy()
    return picture, ImageDraw.Draw(picture)


def photograph(rng, size):
    """Patches of colour, with finer and fainter detail on them, down to a camera's grain."""
    picture = Image.new("RGB", size)
    for grain, strength in (80, 1), (20, 0.3), (5, 0.15), (1, 0.08):
        coarse = size[0] // grain + 1, size[1] // grain + 1
        detail = Image.frombytes("RGB", coarse, rng.randbytes(3 * math.prod(coarse)))
        picture = Image.blend(picture, detail.resize(size, Image.BICUBIC), strength)
    return picture


def clock(rng, size):
    """Large digits over a date, a second a frame."""
    width, height = size
    background, draw = drawing_on(Image.new("RGB", size, NAVY))
    draw.text((width // 2, height * 2 // 3), "Monday 14 March", "silver", font("Sans", 20), "mm")
    digits = font("SansMono-Bold", width // 5)
    for second in itertools.count(rng.randrange(1440) * 60 + 45):
        picture, draw = drawing_on(background)
        text = f"{second // 3600 % 24:02}:{second // 60 % 60:02}:{second % 60:02}"
        draw.text((width // 2, height * 2 // 5), text, "white", digits, "mm")
        yield picture


def statistics(rng, size):
    """Two columns of labels, each with a value that drifts."""
    width, height = size
    names = ["CPU", "Temp", "Mem", "Swap", "Disk", "Load", "Down", "Up", "Fan", "Power"]
    units = ["%", "°C", "%", "%", "%", "", "M", "M", "%", "W"]
    places = [(width // 2 * (at % 2), 48 + (height - 40) // 5 * (at // 2)) for at in range(10)]
    letters = font("SansMono", width // 19)
    background, draw = drawing_on(Image.new("RGB", size, NAVY))
    draw.rectangle((0, 0, width, 29), ACCENT)
    draw.text((8, 15), "raspberrypi", "white", font("Sans-Bold", 18), "lm")
    for name, (x, y) in zip(names, places):
        draw.text((x + 8, y), name, "silver", letters)
    values = [rng.uniform(10, 90) for _ in names]
    while True:
        picture, draw = drawing_on(background)
        for value, unit, (x, y) in zip(values, units, places):
            draw.text((x + width // 2 - 8, y), f"{value:.1f}{unit}", "lime", letters, "ra")
        yield picture
        values = [abs(value + rng.gauss(0, 2)) if rng.random() < 0.7 else value for value in values]


def log(rng, size):
    """A full screen of text, which gains a line a frame."""
    width, height = size
    line_height, letters = 16, font("SansMono", 12)
    words = ("started stopped session of user pi eth0 link is up down mounted /boot usb 1-1 new "
             "device accepted key from port timer reached target failed to open done").split()
    picture, second = Image.new("RGB", size), rng.randrange(3000)
    for line in itertools.count(1):
        picture, draw = drawing_on(picture.crop((0, line_height, width, height + line_height)))
        second += rng.randrange(4)
        text = " ".join(rng.choices(words, k=rng.randint(2, width // 40)))
        draw.text((2, height - line_height), f"{second // 60 % 60:02}:{second % 60:02} {text}",
                  rng.choice(["silver"] * 4 + ["lime", "orange"]), letters)
        if line * line_height >= height:
            yield picture


def spectrum(rng, size):
    """Sixteen bars that jump and sink, from green at the foot to red at the top."""
    width, height = size
    bars = 16
    pitch = width // bars
    ramp = Image.linear_gradient("L").resize(size)
    colours = Image.merge("RGB", (ImageChops.invert(ramp), ramp, Image.new("L", size, 32)))
    loudest = [0.95 - 0.5 * bar / bars for bar in range(bars)]
    levels = [most * rng.uniform(0.3, 1) for most in loudest]
    while True:
        picture = Image.new("RGB", size)
        for bar, level in enumerate(levels):
            box = (bar * pitch + 1, round(height * (1 - level)), (bar + 1) * pitch - 2, height)
            picture.paste(colours.crop(box), box)
        yield picture
        levels = [max(level - 0.04, most * rng.random() ** 2)
                  for level, most in zip(levels, loudest)]


def sprite(rng, size):
    """A ball that bounces over a photograph."""
    background, side = photograph(rng, size), 48
    ball, draw = drawing_on(Image.new("RGBA", (4 * side, 4 * side)))
    for number, colour in enumerate(["red", "white", "blue", "yellow", "green", "white"]):
        draw.pieslice((0, 0, *ball.size), 60 * number, 60 * number + 60, colour)
    ball = ball.reduce(4)
    for step in itertools.count(rng.randrange(1000)):
        picture = background.copy()
        picture.paste(ball, tuple(abs(step * speed % (2 * room) - room) for speed, room in (
            (5, size[0] - side), (3, size[1] - side))), ball)
        yield picture


def menu(rng, size):
    """A bar that moves to the next item each frame, and from the last to the first."""
    width, height = size
    item_height, letters = 30, font("Sans", 18)
    names = ["Now playing", "Albums", "Artists", "Playlists", "Radio", "Podcasts", "Bluetooth",
             "Network", "Settings", "Shut down"]
    items = list(itertools.islice(itertools.cycle(names), height // item_height))
    for step in itertools.count(rng.randrange(len(items))):
        picture, draw = drawing_on(Image.new("RGB", size, NAVY))
        for number, item in enumerate(items):
            top, chosen = number * item_height, number == step % len(items)
            if chosen:
                draw.rounded_rectangle((4, top + 1, width - 5, top + item_height - 2), 5, ACCENT)
            draw.text((14, top + item_height // 2), item, "white" if chosen else "silver", letters,
                      "lm")
        yield picture


def video(rng, size):
    """A camera pans over a photograph. The lowest bit of blue flickers, so every pixel changes."""
    scene = photograph(rng, size)
    for step in itertools.count():
        red, green, blue = ImageChops.offset(scene, 3 * step, 2 * step).split()
        flicker = step % 2 << 3
        yield Image.merge("RGB", (red, green, blue.point(lambda level: level & 0xf0 | flicker)))


def diagonal(rng, size):
    """A thin line from corner to corner, so that no two rows change alike. It turns a little."""
    width, height = size
    for step in itertools.count(rng.randrange(8)):
        picture, draw = drawing_on(Image.new("RGB", size))
        draw.line((step % 8, 0, width - 1 - step % 8, height - 1), "white")
        yield picture


def dots(rng, size):
    """One pixel in 200 is lit, elsewhere in each frame."""
    width, height = size
    while True:
        picture, draw = drawing_on(Image.new("RGB", size))
        draw.point([(rng.randrange(width), rng.randrange(height))
                    for _ in range(width * height // 200)], "white")
        yield picture


USUAL = {kind.__name__: kind for kind in (clock, statistics, log, spectrum, sprite, menu, video)}
HARD_TO_PLAN = {kind.__name__: kind for kind in (diagonal, dots)}
KINDS = USUAL | HARD_TO_PLAN


def frame_of(picture):
    red, green, blue = picture.split()
    low = ImageChops.add(green.point(lambda level: level << 3 & 0xe0),
                         blue.point(lambda level: level >> 3))
    high = ImageChops.add(red.point(lambda level: level & 0xf8),
                          green.point(lambda level: level >> 5))
    return Image.merge("LA", (low, high)).tobytes()


def picture_of(frame, size):
    return Image.frombytes("RGB", size, frame, "raw", "BGR;16")


def generate(name, size, count=FRAMES, seed=1):
    pictures = KINDS[name](random.Random(seed), size)
    return [frame_of(picture) for picture in itertools.islice(pictures, count)]


def write(folder, name, size, count=FRAMES):
    path = folder / f"{name}-{size[0]}x{size[1]}.rgb565"
    path.write_bytes(b"".join(generate(name, size, count)))
    return path


def read(path):
    data, length = path.read_bytes(), PIXEL_BYTES * math.prod(size_of(path))
    return [data[at:at + length] for at in range(0, len(data), length)]


def size_of(path):
    width, height = map(int, path.stem.rpartition("-")[2].split("x"))
    return width, height
