"""Runs the real lcdfbd, and talks to it without any of the project's client code."""

import base64
import contextlib
import json
import os
import select
import signal
import socket
import subprocess
import time

# Only ends a test that would otherwise hang.
PATIENCE_S = 60


def eventually(check):
    """Returns the first true value of check(), for changes that raise no event to wait on."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := check()):
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.01)
    return value


@contextlib.contextmanager
def frozen(process):
    """Whatever happens in the block, the process finds all at once."""
    process.send_signal(signal.SIGSTOP)
    try:
        os.waitid(os.P_PID, process.pid, os.WSTOPPED)
        yield
    finally:
        process.send_signal(signal.SIGCONT)


def line(method, **params):
    """A request, for sending without waiting for its answer."""
    request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
    return json.dumps(request).encode() + b"\n"


class RpcError(Exception):
    def __init__(self, error):
        super().__init__(error["message"])
        self.code = error["code"]


class Client:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE_S)
        self.socket.connect(str(path))
        self.fds = []
        self.notifications = []
        self._buffer = b""

    def close(self):
        self.socket.close()
        while self.fds:
            os.close(self.fds.pop())

    def read(self):
        """The next message, or None when the daemon has hung up."""
        while b"\n" not in self._buffer:
            try:
                chunk, fds, _, _ = socket.recv_fds(self.socket, 65536, 4)
            except ConnectionResetError:
                return None
            if not chunk:
                return None
            self._buffer += chunk
            self.fds += fds
        message, self._buffer = self._buffer.split(b"\n", 1)
        return json.loads(message)

    def call(self, method, **params):
        self.socket.sendall(line(method, **params))
        while "id" not in (message := self.read()):
            self.notifications.append(message)
        if "error" in message:
            raise RpcError(message["error"])
        return message["result"]

    def wait_for(self, method, **params):
        """The params of the next such notification; needs a subscription."""
        while True:
            message = self.notifications.pop(0) if self.notifications else self.read()
            if message["method"] == method and params.items() <= message["params"].items():
                return message["params"]


class Daemon:
    """lcdfbd with its configuration, socket, shared files, state and log in one folder."""

    def __init__(self, build, folder, panels, env=None):
        self.build = build
        self.folder = folder
        self.socket = folder / "lcdfb.sock"
        self.config = folder / "lcdfb.toml"
        self.env = env or {}
        self._clients = []
        self.configure(panels)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *failure):
        running = self.process.returncode is None
        code = self.stop()
        print(self.log())
        assert not running or code == 0, "lcdfbd did not stop cleanly"

    def configure(self, panels):
        self.config.write_text(
            f'socket = "{self.socket}"\nshm_dir = "{self.folder}/shm"\n'
            f'state_dir = "{self.folder}/state"\n{panels}')

    def start(self):
        notify_path = self.folder / "notify"
        notify_path.unlink(missing_ok=True)
        self.notify = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.notify.bind(str(notify_path))
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(
                [self.build / "bin/lcdfbd", "--config", self.config], stderr=log,
                env={**os.environ, "NOTIFY_SOCKET": str(notify_path), **self.env})
        self.wait_for_notice("READY=1")
        self.client = self.connect()

    def wait_for_notice(self, notice):
        """Waits for a message that the daemon sends to systemd."""
        def arrived():
            assert self.process.poll() is None, self.log()
            readable = select.select([self.notify], [], [], 0.1)[0]
            return readable and notice in self.notify.recv(4096).decode()
        eventually(arrived)

    def stop(self, how=signal.SIGTERM):
        while self._clients:
            self._clients.pop().close()
        self.notify.close()
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()

    def reload(self):
        self.process.send_signal(signal.SIGHUP)
        self.wait_for_notice("READY=1")

    def frozen(self):
        return frozen(self.process)

    def connect(self):
        self._clients.append(Client(self.socket))
        return self._clients[-1]

    def call(self, method, **params):
        return self.client.call(method, **params)

    def ctl(self, *arguments, **options):
        """Runs lcdfbctl; the result has bytes in stdout and stderr."""
        return subprocess.run(
            [self.build / "bin/lcdfbctl", "--socket", self.socket, *arguments],
            capture_output=True, timeout=PATIENCE_S, **options)

    def log(self):
        return (self.folder / "log").read_text()

    def fb(self, panel="main"):
        return self.folder / "shm" / panel / "fb"

    def text(self, panel="main"):
        return self.folder / "shm" / panel / "text"

    def status(self, panel="main"):
        return self.call("status", panel=panel)["panels"][0]

    def glass(self, panel="main"):
        """The bytes of a snapshot."""
        return base64.b64decode(self.call("snapshot", panel=panel)["data"])

    def lines(self, panel="main"):
        """The rows of a character panel."""
        return self.call("snapshot", panel=panel)["lines"]
