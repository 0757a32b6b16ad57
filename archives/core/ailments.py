"""What can be wrong with an installation's disks, database and keys, each with its cause and its remedy."""

import errno
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection

from archives.core import vault
from archives.core.checkpoints import CHECKPOINT_PATH, LOG_PREFIX
from archives.core.evidence import InvalidEvidence, fingerprint, verify_document
from archives.core.evidence.keyring import RESTORE_KEYS, UnusableKeys
from archives.core.models import Checkpoint
from archives.core.store import StoreError
from archives.core.stored import StoredObject
from infopack.text import InputError, Text

LEAST_ROOM = 8 * 2**20
DATABASE_FAILED = Text(
    "数据库无法访问或无法写入（{reason}）。请检查数据库服务和磁盘空间，然后重新运行本命令。",
    "The database cannot be reached or written ({reason}). "
    "Check its server and the free space on its disk, then run the command again.",
)
DATABASE_CORRUPT = Text(
    "数据库文件 {path} 已损坏（{reason}）。存储库中的档案不受影响。请停止兰台，把 {path}* 移到别处，"
    "然后运行 lantai rebuild；如需找回账号和授权，请在空的 LANTAI_HOME 中运行 lantai restore 备份。",
    "The database file {path} is damaged ({reason}). The records in the store are not affected. Stop Lantai, "
    "move {path}* elsewhere and run lantai rebuild; to get accounts and grants back too, run "
    "lantai restore BACKUP in an empty LANTAI_HOME.",
)
HOME_FULL = Text(
    "{folder} 所在的磁盘已满。请腾出空间或扩容，然后重试。",
    "The disk of {folder} is full. Free some space or enlarge it, then try again.",
)
TEMP_FULL = Text(
    "临时文件夹 {folder} 所在的磁盘已满。请腾出空间，或把 TMPDIR 设为另一个文件夹，然后重试。",
    "The disk of the temporary folder {folder} is full. Free some space, or set TMPDIR to another folder, "
    "then try again.",
)
READ_ONLY = Text(
    "{folder} 无法写入。如果是磁盘故障，请立即运行 lantai backup（它不需要写入该处），再更换磁盘；"
    "否则请把该文件夹交给运行兰台的用户。",
    "{folder} cannot be written. If its disk is failing, run lantai backup at once, which needs no writing "
    "there, and replace the disk. Otherwise give the folder to the user who runs Lantai.",
)
STORE_GONE = Text(
    "存储库 {folder} 是空的，而数据库中已有档案。请挂载它的磁盘；若存储库确已丢失，"
    "请运行 lantai audit --repair --from 备份。",
    "The store {folder} is empty, but the database knows of records. Mount its disk. If the store is lost, "
    "run lantai audit --repair --from BACKUP.",
)
OTHER_KEYS = Text(
    "{folder} 中的密钥不属于本系统：日志是由指纹为 {fingerprint} 的密钥签名的。{remedy}",
    "The keys in {folder} are not this installation's: its log was signed by {fingerprint}. {remedy}",
)


class Ailment(InputError):
    """The installation cannot work until its administrator has put this right."""


def temporary_folder() -> Path:
    """Python falls back on another if TMPDIR is full, but SQLite and other programs do not."""
    named = os.environ.get("TMPDIR", "")
    return Path(named if named and Path(named).is_dir() else tempfile.gettempdir())


def takes_writing(folder: Path) -> bool:
    """Tried out, since a quota or a lack of inodes does not show in the free space."""
    with suppress(OSError), tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
        return probe.write(bytes(65536)) == 65536
    return False


def _has_room(folder: Path) -> bool:
    return shutil.disk_usage(folder).free >= LEAST_ROOM and takes_writing(folder)


def check_home() -> None:
    home = settings.LANTAI_HOME
    for path in (home, *home.glob("lantai.sqlite3*")):
        if not os.access(path, os.W_OK) and path.exists():
            raise Ailment(READ_ONLY.format(folder=path))
    if not _has_room(home):
        raise Ailment(HOME_FULL.format(folder=home))


def check_temporary_folder() -> None:
    if not _has_room(folder := temporary_folder()):
        raise Ailment(TEMP_FULL.format(folder=folder))


def check_store_is_there() -> None:
    """Or records would be filed under the bare mount point of a disk that is away."""
    if Checkpoint.objects.exists() and next(vault.store().object_keys(), None) is None:
        raise Ailment(STORE_GONE.format(folder=vault.store().storage.address))


def check_store() -> None:
    check_store_is_there()
    if vault.store_is_read_only():
        raise Ailment(READ_ONLY.format(folder=vault.store().storage.address))


def check_keys() -> None:
    """That they can sign today, and are the ones that began the log or signed it last."""
    ends = [Checkpoint.objects.order_by(order).first() for order in ("-last", "last")]
    if not ends[0]:
        return
    keyring, stranger = vault.keyring(), None
    keyring.check()
    for checkpoint in filter(None, ends):
        try:
            signed = StoredObject(f"{LOG_PREFIX}{checkpoint.first:012}").read(CHECKPOINT_PATH)
            stranger = verify_document(signed).authority
        except (StoreError, OSError, InvalidEvidence):
            continue  # which is for the audit to report
        if stranger in keyring.trusted_authorities():
            return
    if stranger:
        found = {"folder": keyring.folder, "fingerprint": fingerprint(stranger)}
        raise UnusableKeys(OTHER_KEYS.format(remedy=RESTORE_KEYS, **found))


def check_database_file() -> None:
    """Reads all of a SQLite file."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA quick_check(1)")
            if (reason := cursor.fetchone()[0]) != "ok":
                raise Ailment(DATABASE_CORRUPT.format(path=connection.settings_dict["NAME"], reason=reason))


def cause_of(error: BaseException) -> Text | None:
    """What is behind an error of the database or the operating system, if it is the installation's state."""
    sqlite_code, reason = getattr(error.__cause__, "sqlite_errorname", ""), str(error).strip()
    if isinstance(error, DatabaseError) and sqlite_code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
        return DATABASE_CORRUPT.format(path=connection.settings_dict["NAME"], reason=reason)
    in_database = isinstance(error, OperationalError | InterfaceError)
    if (in_database and sqlite_code) or _may_be_ours(error):
        try:
            check_home()
            check_temporary_folder()
        except Ailment as ailment:
            return ailment.text
    # SQLite has deleted the temporary file that filled the disk.
    if sqlite_code == "SQLITE_FULL":
        home, temporary = settings.LANTAI_HOME, temporary_folder()
        if shutil.disk_usage(temporary).free < shutil.disk_usage(home).free:
            return TEMP_FULL.format(folder=temporary)
    if getattr(error, "errno", None) in (errno.EROFS, errno.EACCES) and vault.store_is_read_only():
        return READ_ONLY.format(folder=vault.store().storage.address)
    return DATABASE_FAILED.format(reason=reason) if in_database else None


def _may_be_ours(error: BaseException) -> bool:
    """Not if it names a file elsewhere, such as a command's output."""
    if not isinstance(error, OSError) or error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EROFS):
        return False
    folders = (settings.LANTAI_HOME, temporary_folder())
    return not isinstance(error.filename, str) or any(map(Path(error.filename).is_relative_to, folders))
