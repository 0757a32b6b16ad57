"""Runs LibreOffice within limits, with a fresh profile that runs no macro and follows no link."""

import os
import shutil
import signal
import socket
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path
from xml.sax.saxutils import escape

_SETTINGS = {
    "Office.Common/Security/Scripting": {
        "DisableMacrosExecution": "true",
        "MacroSecurityLevel": "3",
        "BlockUntrustedRefererLinks": "true",
        "DisableActiveContent": "true",
    },
    # Before 7.4, LibreOffice ignores export options on its command line.
    "Office.Common/Filter/PDF/Export": {
        "SelectPdfVersion": "2",  # PDF/A-2b
        "UseLosslessCompression": "true",
        "ReduceImageResolution": "false",
    },
    "Office.Calc/Content/Update": {"Link": "1"},  # never
    "Office.Calc/Formula/Load": {"OOXMLRecalcMode": "1", "ODFRecalcMode": "1"},  # keep the saved results
    "Office.Linguistic/General": {"DefaultLocale_CJK": "zh-CN"},
}
_SERIF_FAMILIES = ("宋", "楷", "SimSun", "Song", "KaiTi")


def find_program() -> str | None:
    return shutil.which("soffice") or shutil.which("libreoffice")


def convert(document: Path, target: str, seconds: float, memory_bytes: int) -> None:
    """Save a copy beside `document`, which lies in a scratch folder. One that does not open gives no copy.

    `target` is the value of `--convert-to`. Raises `subprocess.TimeoutExpired`.
    """
    program, folder = find_program(), document.parent
    assert program
    # A port that is held and never listened on refuses everything: as the proxy, it stops any link
    # that the settings let through.
    with socket.socket() as dead_end:
        dead_end.bind(("127.0.0.1", 0))
        _write_profile(folder / "profile", dead_end.getsockname()[1])
        command = [
            program,
            f"-env:UserInstallation={(folder / 'profile').as_uri()}",
            *("--headless", "--norestore", "--nolockcheck"),
            *("--convert-to", target),
            *("--outdir", str(folder), str(document)),
        ]
        _run(command, folder, seconds, memory_bytes)


def _write_profile(profile: Path, proxy_port: int) -> None:
    proxy = {"ooInetProxyType": "2", "ooInetNoProxy": ""}
    for scheme in ("HTTP", "HTTPS", "FTP"):
        proxy |= {f"ooInet{scheme}ProxyName": "127.0.0.1", f"ooInet{scheme}ProxyPort": str(proxy_port)}
    items = "".join(
        f'<item oor:path="/org.openoffice.{path}">'
        f'<prop oor:name="{name}" oor:op="fuse"><value>{value}</value></prop></item>'
        for path, values in {**_SETTINGS, "Inet/Settings": proxy}.items()
        for name, value in values.items()
    )
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'
    )


def _write_fonts(folder: Path) -> Path:
    """Left alone, fontconfig replaces a missing Chinese font by one with Japanese or Taiwanese shapes."""
    serif = "".join(
        f'<match><test name="family" compare="contains"><string>{name}</string></test>'
        '<edit name="family" mode="append" binding="strong"><string>Noto Serif CJK SC</string></edit></match>'
        for name in _SERIF_FAMILIES
    )
    system = escape(os.environ.get("FONTCONFIG_FILE", "/etc/fonts/fonts.conf"))
    others = "".join(
        f'<pattern><patelt name="family"><string>Noto {style} CJK {region}</string></patelt></pattern>'
        for style in ("Sans", "Serif", "Sans Mono")
        for region in ("JP", "KR", "TC", "HK")
    )
    (folder / "fonts.conf").write_text(
        f"<fontconfig>{serif}<include>{system}</include>"
        f"<selectfont><rejectfont>{others}</rejectfont></selectfont></fontconfig>",
        encoding="utf-8",
    )
    return folder / "fonts.conf"


def _run(command: list[str], folder: Path, seconds: float, memory_bytes: int) -> None:
    # The processor limit also ends a LibreOffice whose caller was killed.
    limits = f'ulimit -d {memory_bytes >> 10}; ulimit -t {int(seconds) * 4 + 1}; exec "$@"'
    kept = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
    process = subprocess.Popen(
        ["/bin/sh", "-c", limits, "sh", *command],
        cwd=folder,
        env={**kept, "TMPDIR": str(folder), "LANG": "C.UTF-8", "FONTCONFIG_FILE": str(_write_fonts(folder))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        process.wait(seconds)
    finally:
        if process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@cache
def version() -> str:
    program = find_program()
    assert program
    said = subprocess.run([program, "--version"], capture_output=True, text=True, timeout=60, check=False)
    return " ".join(said.stdout.split()[:2]) or "LibreOffice"
