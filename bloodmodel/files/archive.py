"""Zip archives, read in memory: no name inside one is ever used as a path."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping

from bloodmodel.case import limits
from bloodmodel.case.problems import CaseError, refusal, shown
from bloodmodel.language import say

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, RuntimeError, OverflowError)


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def opened(file: str, content: bytes) -> zipfile.ZipFile:
    """With its entries checked, and none read yet. A damaged one raises one of DAMAGE."""
    if content.count(b"PK\x01\x02") > limits.ARCHIVE_FILES:  # each entry of the directory starts so
        raise refusal(
            file, say("It holds over {most:,} files.", most=limits.ARCHIVE_FILES), say("Pack only what is needed.")
        )
    archive, names = zipfile.ZipFile(io.BytesIO(content)), set[str]()
    for entry in archive.infolist():
        _check_entry(file, entry, name := entry.filename.replace("\\", "/"), names)
        names |= set() if name.endswith("/") else {name}
    return archive


def unpack(file: str, content: bytes) -> dict[str, bytes]:
    try:
        with opened(file, content) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                message = say(
                    "Unpacked, it is larger than the limit of {most} MB.", most=limits.UNPACKED_BYTES // limits.MB
                )
                raise refusal(file, message, say("Keep only what the city needs."))
            members: dict[str, bytes] = {}
            for entry in archive.infolist():
                name = entry.filename.replace("\\", "/")
                if not (name.endswith("/") or re.search(r"(^|/)(__MACOSX/|\._)", name)):
                    with archive.open(entry) as member:
                        members[name] = member.read(entry.file_size + 1)  # bounded, should the size be a lie
            return members
    except CaseError:
        raise
    except DAMAGE:
        raise refusal(file, say("It is damaged or cut short."), say("Save or download it again.")) from None


def _check_entry(file: str, entry: zipfile.ZipInfo, name: str, earlier: set[str]) -> None:
    is_link = entry.external_attr >> 28 == 0o12
    if is_link or ".." in name.split("/") or re.match("/|[A-Za-z]:", name):
        fault = say("{name} points outside the archive.", name=shown(name))
    elif entry.flag_bits & 1:
        fault = say("{name} is locked with a password.", name=shown(name))
    elif entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        fault = say("{name} is packed by an unusual method.", name=shown(name))
    elif name in earlier:
        fault = say("{name} is in it twice.", name=shown(name))
    else:
        return
    raise refusal(file, fault, say("Pack the files again as an ordinary zip."))


def pack(members: Mapping[str, bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)  # undated, so that the same case gives the same bytes
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, method)
    return target.getvalue()
