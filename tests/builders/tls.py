"""An office's own certificate authority, and a server certificate for 127.0.0.1 under it."""

import ssl
import threading
from contextlib import contextmanager
from types import SimpleNamespace

from werkzeug.serving import make_server

from tests.builders.timestamp_authority import openssl


def office_authority(folder):
    """Gives the paths `authority`, `certificate` and `key`, and a server's `context`."""
    for name, options in {
        "ca": "-addext keyUsage=critical,keyCertSign",
        "server": "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 "
        "-addext basicConstraints=CA:false",
    }.items():
        command = f"req -x509 -nodes -keyout {name}.key -out {name}.pem -subj /CN={name} {options}"
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
        openssl(*command.split(), *key, cwd=folder).check_returncode()
    certificate, key = str(folder / "server.pem"), str(folder / "server.key")
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)
    return SimpleNamespace(
        authority=str(folder / "ca.pem"), certificate=certificate, key=key, context=context
    )


@contextmanager
def serving_https(application, tls):
    """Gives the address of a WSGI application."""
    server = make_server("127.0.0.1", 0, application, threaded=True, ssl_context=tls.context)
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield f"https://127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
