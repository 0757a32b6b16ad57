"""Answers a player's requests for parts of a recording, so that it can seek."""

import re

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase

from infopack.sources import Source
from pagekit.downloads import download_response

LONGEST_PART = 4 << 20  # a player asks again, so none holds a thread of the server for its whole length
_RANGE = re.compile(r"bytes=(\d{1,18})?-(\d{1,18})?", re.ASCII)


def range_response(request: HttpRequest, source: Source, size: int, media_type: str) -> HttpResponseBase:
    """One range, or the whole where the header is absent or asks for anything else."""
    asked = _RANGE.fullmatch(request.headers.get("Range", "").strip())
    first, last = asked.groups() if asked else (None, None)
    if not (first or last) or (first and last and int(last) < int(first)):
        response = download_response(source, "", size=size)
    else:
        start = int(first) if first else max(0, size - int(last or 0))
        end = min(size, start + LONGEST_PART, int(last) + 1 if first and last else size)
        if start >= size:
            return HttpResponse(status=416, headers={"Content-Range": f"bytes */{size}"})
        with source.open() as stream:
            stream.seek(start)
            response = download_response(stream.read(end - start), "")
        response.status_code, response["Content-Range"] = 206, f"bytes {start}-{end - 1}/{size}"
    response["Content-Type"], response["Accept-Ranges"] = media_type, "bytes"
    del response["Content-Disposition"]
    return response
