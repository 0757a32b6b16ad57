"""Saving a PDF that Lantai drew as PDF/A-2b."""

from pathlib import Path

import pikepdf
from pikepdf import Dictionary, Name
from PIL import ImageCms

STANDARD = "PDF/A-2b"


def save_for_keeping(pdf: pikepdf.Pdf, out: Path, title: str) -> str:
    """Add what the standard asks for and give its name, or give "" if the content rules it out."""
    standard = STANDARD if _may_conform(pdf) else ""
    with pdf.open_metadata(set_pikepdf_as_editor=False) as xmp:
        xmp["dc:title"] = title
        if standard:
            xmp["pdfaid:part"], xmp["pdfaid:conformance"] = "2", "B"
    if standard:
        profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
        intent = Dictionary(
            Type=Name.OutputIntent,
            S=Name.GTS_PDFA1,
            OutputConditionIdentifier="sRGB IEC61966-2.1",
            DestOutputProfile=pdf.make_stream(profile, N=3),
        )
        pdf.Root.OutputIntents = [intent]
    pdf.save(out, min_version="1.7")
    return standard


def settle_claim(path: Path, has_every_glyph: bool) -> None:
    """WeasyPrint claims the standard whatever a page holds. Make that true, or take it back."""
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        for each in pdf.objects:
            if isinstance(each, pikepdf.Stream) and "/Interpolate" in each:
                del each["/Interpolate"]
        if not (has_every_glyph and _may_conform(pdf)):
            withdraw_claim(pdf)
        pdf.save(path)


def withdraw_claim(pdf: pikepdf.Pdf) -> None:
    with pdf.open_metadata(set_pikepdf_as_editor=False) as xmp:
        for key in ("pdfaid:part", "pdfaid:conformance"):
            xmp.pop(key, None)


def _may_conform(pdf: pikepdf.Pdf) -> bool:
    """Under an sRGB output intent the standard forbids bare CMYK, which an OFD or a JPEG may bring."""
    streams = [each for each in pdf.objects if isinstance(each, pikepdf.Stream)]
    if any(stream.get("/ColorSpace") == Name.DeviceCMYK for stream in streams):
        return False
    drawn = [*pdf.pages, *(s for s in streams if s.get("/Subtype") == Name.Form or "/PatternType" in s)]
    return not any(pikepdf.parse_content_stream(content, "k K") for content in drawn)
