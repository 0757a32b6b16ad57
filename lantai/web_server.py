"""Gunicorn's settings for Lantai: `gunicorn --config python:lantai.web_server lantai.wsgi`."""

from gunicorn.http import message

# The longest search, percent-encoded a second time on its way through the sign-in page. It is also sent as
# a Referer. Gunicorn's own choice is between 8190 bytes and no limit at all.
LONGEST_ADDRESS = 65536
limit_request_line = limit_request_field_size = message.MAX_REQUEST_LINE = LONGEST_ADDRESS
