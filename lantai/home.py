"""The one folder that holds all of an installation's data."""

import os
import secrets
from pathlib import Path


def home_folder() -> Path:
    return Path(os.environ.get("LANTAI_HOME") or "~/.local/share/lantai").expanduser().resolve()


def secret_key(home: Path) -> str:
    """The installation's own key for sessions, made on first use."""
    path = home / "keys" / "secret_key"
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = path.with_name(f"secret_key.{os.getpid()}")
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(50))
        try:
            path.hardlink_to(draft)  # fails, unlike a rename, if another process came first
        except FileExistsError:
            pass
        finally:
            draft.unlink()
    if not (key := path.read_text()):
        raise OSError(f"{path} is empty. Delete it, and a new one is made; everyone then signs in again.")
    return key
