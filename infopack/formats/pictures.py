"""Opens a raster image to decode it: the one way in for checking, showing and converting."""

import io
from typing import IO, Any

from PIL import Image, TiffImagePlugin

_DECODERS = ("JPEG", "PNG", "TIFF", "JPEG2000", "GIF", "BMP", "WEBP")
_OLD_JPEG = 6
_COMPRESSION, _SAMPLES, _JPEG_START, _JPEG_LENGTH, _STRIPS = 259, 277, 513, 514, 273


class _Tiff(TiffImagePlugin.TiffImageFile):
    """Pillow takes every old-style JPEG page for a colour one, though scanners wrote grey ones too."""

    def _setup(self) -> None:
        is_old_jpeg = self.tag_v2.get(_COMPRESSION) == _OLD_JPEG
        if is_grey := is_old_jpeg and self.tag_v2.get(_SAMPLES, len(self.tag_v2.get(258, (8,)))) == 1:
            self.tag_v2[_SAMPLES] = 1
        super()._setup()
        if is_grey:
            self._mode = "L"
            self.tile = [tile._replace(args=("L", False, self.tag_v2.offset)) for tile in self.tile]

    def load(self) -> Any:
        if not (self.tile and self.tag_v2.get(_COMPRESSION) == _OLD_JPEG and (jpeg := self._whole_jpeg())):
            return super().load()
        self.im, self.tile = jpeg.convert(self.mode).im, []
        self.load_end()
        return Image.Image.load(self)

    def _whole_jpeg(self) -> Image.Image | None:
        """Most such pages hold a complete JPEG, which reads well whatever their other tags claim."""
        tags, stream = self.tag_v2, self.fp
        if stream is None or len(strips := tags.get(_STRIPS, (0,))) > 1:
            return None
        for start in filter(None, (tags.get(_JPEG_START), strips[0])):
            stream.seek(start)
            # Where the stated length ends with the JPEG's header, the strip continues it.
            data = stream.read(tags.get(_JPEG_LENGTH) or -1) if start != strips[0] else b""
            if strips[0] and not data.endswith(b"\xff\xd9"):
                stream.seek(strips[0])
                data += stream.read(tags.get(279, (-1,))[0])
            try:
                jpeg = Image.open(io.BytesIO(data), formats=["JPEG"])
                if jpeg.size == self._tile_size:
                    jpeg.load()
                    return jpeg
            except OSError:
                continue
        return None


def open_image(stream: IO[bytes]) -> Image.Image:
    """Reads the header alone. Raises OSError if Pillow knows no such image."""
    stream.seek(0)
    is_tiff = stream.read(4).startswith(tuple(TiffImagePlugin.PREFIXES))
    stream.seek(0)
    try:
        return _Tiff(stream) if is_tiff else Image.open(stream, formats=_DECODERS)
    except (SyntaxError, IndexError, KeyError, TypeError) as error:
        raise OSError(str(error)) from error
