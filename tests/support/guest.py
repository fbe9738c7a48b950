"""A Debian guest under QEMU, as made by kernel/guest/prepare, that runs shell scripts."""

import contextlib
import os
import socket
import subprocess
import tempfile
from pathlib import Path

# Only ends a test that would otherwise hang. The guest's processor is emulated.
PATIENCE_S = 180


class Guest:
    """Has no network, and writes to a copy of the disk. Its console is logged in `folder`."""

    def __init__(self, folder):
        self._folder = folder
        self._console = folder / f"console-{os.getpid()}"

    def __enter__(self):
        with contextlib.ExitStack() as cleanup:
            self._disk = cleanup.enter_context(
                tempfile.NamedTemporaryFile(dir=self._folder, prefix="disk-"))
            subprocess.run(["cp", self._folder / "disk", self._disk.name], check=True)
            self._machine = cleanup.enter_context(contextlib.ExitStack())
            self._boot()
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *failure):
        self._cleanup.close()

    def _boot(self):
        self._socket, theirs = socket.socketpair()
        self._machine.enter_context(self._socket).settimeout(PATIENCE_S)
        self._answers = self._machine.enter_context(self._socket.makefile("rb"))
        with theirs:
            self._qemu = self._machine.enter_context(subprocess.Popen([
                "qemu-system-x86_64", "-accel", "tcg", "-m", "768", "-nic", "none", "-nodefaults",
                "-display", "none", "-no-reboot", "-serial", f"file:{self._console.name}",
                "-kernel", "vmlinuz", "-initrd", "initrd",
                "-append", "console=ttyS0 quiet panic=-1 mitigations=off "
                "systemd.mask=getty.target systemd.mask=timers.target systemd.restore_state=0 "
                "systemd.default_timeout_start_sec=170 "
                # The display's driver stays unloaded, so that a test chooses what /dev/fb0 is.
                "modprobe.blacklist=bochs systemd.mask=modprobe@drm.service "
                "video=Virtual-1:640x480M@60D",
                "-device", "bochs-display,romfile=",
                "-drive", f"file={Path(self._disk.name).name},format=raw,if=virtio,cache=unsafe",
                "-chardev", f"socket,id=agent,fd={theirs.fileno()}", "-device", "virtio-serial",
                "-device", "virtserialport,chardev=agent,name=agent",
            ], cwd=self._folder, pass_fds=[theirs.fileno()]))
        self._machine.callback(self._qemu.kill)
        assert self._answers.readline() == b"ready\n", self._console.read_text()

    def reboot(self):
        self._send("systemctl reboot")
        self._qemu.wait(PATIENCE_S)
        self._machine.close()
        self._boot()

    def _send(self, script, stdin=b""):
        code = script.encode()
        self._socket.sendall(b"%d %d\n" % (len(code), len(stdin)) + code + stdin)

    def attempt(self, script, stdin=b""):
        """Runs bash with -e. Returns the exit status, and the bytes of stdout and stderr."""
        self._send(script, stdin)
        header = self._answers.readline()
        assert header, self._console.read_text()
        status, size = map(int, header.split())
        return status, self._answers.read(size)

    def run(self, script, stdin=b""):
        status, output = self.attempt(script, stdin)
        text = output.decode(errors="replace")
        assert status == 0, f"{script}\nended with {status}:\n{text}"
        return text.strip()

    def get(self, path):
        status, content = self.attempt(f"cat {path}")
        assert status == 0, content
        return content

    def service(self, name):
        """A property of lcdfbd.service."""
        return self.run(f"systemctl show -P {name} lcdfbd.service")

    def put(self, path, content, mode="644"):
        self.run(f"install -D -m {mode} /dev/stdin {path}", content)
