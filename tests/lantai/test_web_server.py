import re
from urllib.parse import quote

import pytest
from gunicorn.config import Config
from gunicorn.http import RequestParser
from gunicorn.http.errors import LimitRequestLine

from archives.search.filters import MOST_TERMS
from archives.search.folding import LONGEST_TERM
from lantai import doctor, web_server
from tests.conftest import ROOT

SEARCH = "/records/?q=" + quote(" ".join(["𠮷" * LONGEST_TERM] * MOST_TERMS))
SIGN_IN = "/sign-in/?next=" + quote(SEARCH)


def received(address):
    config = Config()
    for name in ("limit_request_line", "limit_request_field_size"):
        config.set(name, getattr(web_server, name))
    request = f"GET {address} HTTP/1.1\r\nHost: localhost\r\nReferer: {address}\r\n\r\n".encode()
    return next(RequestParser(config, [request], ("127.0.0.1", 1))).uri


def test_the_longest_search_reaches_lantai_and_an_endless_address_does_not():
    assert received(SIGN_IN) == SIGN_IN
    with pytest.raises(LimitRequestLine):
        received(SIGN_IN * 2)


def test_every_way_of_deploying_takes_it():
    for path in ("deploy/compose.yaml", "deploy/systemd/lantai-web.service", "lantai/serve/command.py"):
        assert "python:lantai.web_server" in (ROOT / path).read_text()
    nginx = (ROOT / "deploy/nginx.conf").read_text()
    for setting in (r"large_client_header_buffers \d+", "proxy_buffer_size"):
        assert int(re.search(rf"{setting} (\d+)k", nginx)[1]) * 1024 > len(SIGN_IN)


def test_doctor_names_a_site_that_would_refuse_it(tmp_path, monkeypatch):
    monkeypatch.setattr(doctor, "Path", lambda etc: tmp_path)
    (site := tmp_path / "nginx/conf.d/lantai.conf").parent.mkdir(parents=True)
    site.write_text((ROOT / "deploy/nginx.conf").read_text())
    assert doctor.CHECKS["web"]() == ("ok", str(site))
    site.write_text("server {}")
    assert "414" in doctor.CHECKS["web"]()[1]


def test_the_longest_search_survives_signing_in(client, officer):
    assert client.get(SEARCH).status_code == 302
    client.force_login(officer)
    assert client.get(SEARCH).status_code == 200
