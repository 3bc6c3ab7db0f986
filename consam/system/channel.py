"""Pickled messages between a caller and its worker."""

import pickle
import select
import socket
from contextlib import suppress
from typing import Any

_HEADER = 8


class Channel:
    """Sends pickled messages between a command and its worker process, over a socket pair."""

    def __init__(self, end: socket.socket) -> None:
        self.socket, self._data = end, bytearray()
        end.setblocking(True)  # whatever default the caller's program has set

    def send(self, message: object) -> int:
        """Give its size in bytes. If the other end has gone, `receive` says so."""
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        with suppress(ConnectionError):
            self.socket.sendall(
                len(data).to_bytes(_HEADER) + data, getattr(socket, "MSG_NOSIGNAL", 0)
            )
        return len(data)

    def receive(self, seconds: float | None = None) -> Any:
        """Return the next message, ("silence", None) if none comes in time, or ("closed", None)."""
        while len(self._data) < (end := _HEADER + int.from_bytes(self._data[:_HEADER])):
            if seconds is not None and not is_readable(self.socket.fileno(), seconds):
                return "silence", None
            try:
                block = self.socket.recv(2**18)
            except ConnectionError:
                block = b""
            if not block:
                return "closed", None
            self._data += block
        message = self._data[_HEADER:end]
        del self._data[:end]
        return pickle.loads(message)


def is_readable(descriptor: int, seconds: float) -> bool:
    poll = select.poll()
    poll.register(descriptor, select.POLLIN)
    return bool(poll.poll(seconds * 1000))
