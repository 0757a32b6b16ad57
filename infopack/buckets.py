"""Reaching an S3-compatible server. Its failures become the `OSError`s that a disk would raise."""

import errno
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from infopack.trust import server_authorities

_REQUIRED = ("LANTAI_S3_ENDPOINT", "LANTAI_S3_ACCESS_KEY", "LANTAI_S3_SECRET_KEY")
_OPTIONAL = ("LANTAI_S3_REGION", "LANTAI_S3_ADDRESSING")


def client() -> Any:
    """Nothing is left to boto3's defaults, which would look for a public cloud and its credentials."""
    if lacking := [name for name in _REQUIRED if not os.environ.get(name)]:
        raise OSError(errno.EINVAL, f"S3 needs the settings {', '.join(lacking)}")
    authorities = server_authorities(os.environ.get("LANTAI_S3_CA_BUNDLE", ""))
    return _client(os.getpid(), authorities, *(os.environ.get(name, "") for name in (*_REQUIRED, *_OPTIONAL)))


@lru_cache(maxsize=1)
def _client(
    _process: int, ca: str, endpoint: str, access_key: str, secret_key: str, region: str, addressing: str
) -> Any:
    try:
        from boto3 import Session
        from botocore.config import Config
    except ImportError as error:
        raise OSError(errno.ENOPKG, "S3 needs boto3: pip install 'lantai[s3]'") from error
    try:
        config = Config(
            signature_version="s3v4",
            s3={"addressing_style": addressing or "path"},
            defaults_mode="legacy",
            proxies={},
            connect_timeout=5,
            retries={"mode": "standard", "total_max_attempts": 3},
            max_pool_connections=32,
            # Many compatible servers know none of the newer checksums; Lantai compares its own.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        session = Session(access_key, secret_key, region_name=region or "us-east-1")
        return session.client("s3", endpoint_url=endpoint, verify=ca, config=config)
    except Exception as error:
        raise OSError(errno.EINVAL, f"the LANTAI_S3_ settings cannot be used: {error}") from error


@contextmanager
def request(bucket: str, key: str) -> Iterator[Any]:
    """Yields the client."""
    server, address = client(), f"s3://{bucket}/{key}"
    from boto3.exceptions import Boto3Error
    from botocore.exceptions import BotoCoreError, ClientError

    try:
        yield server
    except ClientError as error:
        absent = error.response.get("Error", {}).get("Code") in ("NoSuchKey", "404")
        raise OSError(errno.ENOENT if absent else errno.EREMOTEIO, str(error), address) from error
    except (BotoCoreError, Boto3Error) as error:
        raise OSError(errno.EHOSTUNREACH, str(error), address) from error


class BucketReader(io.RawIOBase):
    """Reads straight through with one request, and asks for a range after a seek."""

    def __init__(self, bucket: str, key: str) -> None:
        self._bucket, self._key, self._position = bucket, key, 0
        self._body: Any = None
        with request(bucket, key) as server:
            answer = server.get_object(Bucket=bucket, Key=key)
        self._body, self._size = answer["Body"], answer["ContentLength"]

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (0, self._position, self._size)[whence]
        if position < 0:
            raise OSError(errno.EINVAL, "seek before the start", self._key)
        if position != self._position:
            self._position = position
            self._hang_up()
        return position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size:
            return 0
        with request(self._bucket, self._key) as server:
            if self._body is None:
                span = f"bytes={self._position}-"
                self._body = server.get_object(Bucket=self._bucket, Key=self._key, Range=span)["Body"]
            data = self._body.read(len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def close(self) -> None:
        self._hang_up()
        super().close()

    def _hang_up(self) -> None:
        if self._body is not None:
            self._body.close()
            self._body = None
