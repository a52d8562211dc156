"""Servers on the loopback address, which can misbehave as real ones do."""

import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import StreamRequestHandler, ThreadingTCPServer


@contextmanager
def serving(server):
    with server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class Server(ThreadingHTTPServer):
    """`answers[path]` lists bodies, statuses or functions, served in turn. The last one repeats."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.answers, self.requests, self.headers = {}, [], []
        self.url = f"http://127.0.0.1:{self.server_port}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.headers.append(self.headers)
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        # A client may have seen enough.
        with suppress(ConnectionError):
            if isinstance(answer, int):
                self.send_error(answer)
            elif callable(answer):
                answer(self)
            else:
                self.send_body(answer, len(answer))

    def send_body(self, body, length):
        reply(body, Content_Length=length)(self)

    def log_message(self, *_):
        pass


def reply(body, status=200, **headers):
    """An answer with just these headers."""

    def answer(handler):
        handler.send_response(status)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(body)

    return answer


def stored(body, most=None, heeds_if_range=True, **version):
    """A file that is served in ranges, by a host that hangs up after `most` bytes."""

    def answer(handler):
        asked, status, headers = handler.headers, 200, dict(version)
        start = 0
        if asked["Range"] and (
            asked["If-Range"] in (None, *version.values()) or not heeds_if_range
        ):
            start, status = int(asked["Range"].removeprefix("bytes=").rstrip("-")), 206
            headers["Content_Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
        reply(body[start:][:most], status, Content_Length=len(body) - start, **headers)(handler)

    return answer


class FtpServer(ThreadingTCPServer):
    """Each transfer breaks off after `most` bytes. `starts` lists where each began."""

    daemon_threads = True

    def __init__(self, files, most):
        super().__init__(("127.0.0.1", 0), FtpHandler)
        self.files, self.most, self.starts = files, most, []
        self.url = f"ftp://127.0.0.1:{self.server_address[1]}"


class FtpHandler(StreamRequestHandler):
    def handle(self):
        self.say("220 Ready")
        start = 0
        with socket.create_server(("127.0.0.1", 0)) as data:
            for line in self.rfile:
                command, _, argument = line.decode().strip().partition(" ")
                body = self.server.files.get(argument)
                if command == "PASV":
                    self.say("227 (127,0,0,1,{},{})".format(*divmod(data.getsockname()[1], 256)))
                elif command == "REST":
                    start = int(argument)
                    self.say("350 Go on")
                elif command in ("USER", "TYPE"):
                    self.say("200 Done")
                elif body is None:
                    self.say("550 No such file")
                elif command == "RETR":
                    self.send_file(data, body, start)
                else:
                    self.say(f"213 {len(body) if command == 'SIZE' else 20200101000000}")

    def send_file(self, data, body, start):
        self.server.starts.append(start)
        self.say("150 Sending")
        with data.accept()[0] as connection:
            connection.sendall(body[start:][: self.server.most])
        self.say("426 Aborted" if len(body) - start > self.server.most else "226 Sent")

    def say(self, line):
        self.wfile.write(f"{line}\r\n".encode())
