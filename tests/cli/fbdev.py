"""A framebuffer program in Python, with the structures of linux/fb.h, and a way to steer it."""

import ast
import contextlib
import ctypes
import errno
import fcntl
import mmap
import os
import sys
from ctypes import c_char, c_uint16, c_uint32, c_ulong

GET_VAR, PUT_VAR, GET_FIX, PAN, BLANK = 0x4600, 0x4601, 0x4602, 0x4606, 0x4611
WAIT_FOR_VSYNC = 0x40044620
ACTIVATE_TEST, ACTIVATE_VBL = 2, 16


class Var(ctypes.Structure):
    _fields_ = [
        *((name, c_uint32) for name in
          "xres yres xres_virtual yres_virtual xoffset yoffset bits_per_pixel grayscale".split()),
        *((name, c_uint32 * 3) for name in "red green blue transp".split()),
        *((name, c_uint32) for name in "nonstd activate height width accel pixclock".split()),
        ("margins", c_uint32 * 7), ("vmode", c_uint32), ("rest", c_uint32 * 6)]


class Fix(ctypes.Structure):
    _fields_ = [("id", c_char * 16), ("smem_start", c_ulong),
                *((name, c_uint32) for name in "smem_len type type_aux visual".split()),
                *((name, c_uint16) for name in "xpanstep ypanstep ywrapstep".split()),
                ("line_length", c_uint32), ("mmio_start", c_ulong), ("rest", c_uint32 * 4)]


class Device:
    def __init__(self):
        self.fd = os.open(os.environ["FRAMEBUFFER"], os.O_RDWR)
        self.memory = mmap.mmap(self.fd, self.fix.smem_len)

    def ask(self, request, argument):
        fcntl.ioctl(self.fd, request, argument)
        return argument

    var = property(lambda self: self.ask(GET_VAR, Var()))
    fix = property(lambda self: self.ask(GET_FIX, Fix()))

    def change(self, request=PUT_VAR, **fields):
        var = self.var
        for name, value in fields.items():
            setattr(var, name, value)
        return self.ask(request, var)

    def fill(self, byte, page=0):
        size = self.fix.line_length * self.var.yres
        self.memory[page * size:(page + 1) * size] = bytes([byte]) * size

    def vsync(self):
        self.ask(WAIT_FOR_VSYNC, c_uint32())

    def settle(self):
        """The first whole scan takes the picture, and the next begins once that is on the glass."""
        for _ in range(3):
            self.vsync()


def error_of(action):
    try:
        action()
    except OSError as error:
        return errno.errorcode[error.errno]


def serve():
    """Runs each line of input, and prints its value. Then `fb` is the device."""
    names = {**globals(), "fb": Device()}
    for line in sys.stdin:
        code = ast.literal_eval(line)
        with contextlib.suppress(SyntaxError):
            print(repr(eval(code, names)), flush=True)
            continue
        exec(code, names)
        print(None, flush=True)


if __name__ == "__main__":
    serve()
