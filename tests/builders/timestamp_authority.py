"""An outside RFC 3161 authority: `openssl ts -reply` behind a loopback server."""

import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

from tests.programs import require

CONFIG = """
[tsa]
default_tsa = test
[test]
serial = serial
signer_cert = tsa.pem
signer_key = tsa.key
signer_digest = {digest}
default_policy = 1.2.3.4
digests = sha256
"""


def openssl(*arguments, cwd=None):
    return subprocess.run([require("openssl"), *map(str, arguments)], cwd=cwd, capture_output=True, text=True)


@contextmanager
def timestamp_authority(folder, tls=None, digest="sha256"):
    """Gives `url`, `certificate`, `requests` (a count) and `tamper`, which may return (status, body)."""
    folder.mkdir(exist_ok=True)
    (folder / "tsa.cnf").write_text(CONFIG.format(digest=digest))
    (folder / "serial").write_text("01\n")
    openssl(
        *["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", "tsa.key", "-out", "tsa.pem"],
        *["-subj", "/CN=Test TSA", "-addext", "extendedKeyUsage=critical,timeStamping"],
        cwd=folder,
    ).check_returncode()
    authority = SimpleNamespace(certificate=folder / "tsa.pem", requests=0, tamper=lambda body: (200, body))

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            authority.requests += 1
            (folder / "query").write_bytes(self.rfile.read(int(self.headers["Content-Length"])))
            openssl("ts", "-reply", "-config", "tsa.cnf", "-queryfile", "query", "-out", "reply", cwd=folder)
            status, body = authority.tamper((folder / "reply").read_bytes())
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.context.wrap_socket(server.socket, server_side=True)
        authority.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield authority
        finally:
            server.shutdown()
