"""Installs MicroPython itself: by the UF2 drive on rp2, and by esptool on ESP32."""

import contextlib
import importlib.util
import os
import string
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from ..board.mcus import Mcu
from ..errors import BacklightError, BusyError, NoBoardError, UsageError

MOST_BYTES = 16 * 1024 * 1024
SUFFIXES = {"rp2": ".uf2", "esp32": ".bin"}
_UF2_MAGIC = struct.pack("<II", 0x0A324655, 0x9E5D5157)
_UF2_FAMILIES = {0xE48BFF56: "rp2040"} | dict.fromkeys(
    (0xE48BFF59, 0xE48BFF5A, 0xE48BFF5B), "rp2350"
)
_DRIVE_IDS = {"rp2040": "RPI-RP2", "rp2350": "RP2350"}
_ESP_CHIPS = {0: "esp32", 9: "esp32s3", 5: "esp32c3"}
_ESP_OFFSETS = {"esp32": 0x1000, "esp32s3": 0, "esp32c3": 0}
_PARTITION_TABLE, _PARTITION_MAGIC = 0x8000, b"\xaa\x50"
_APP, _APP_HEADER_BYTES = 0x10000, 24


def read(path: Path, mcu: Mcu) -> bytes:
    """The image's bytes, once it is known to be for this MCU."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise UsageError(f"cannot read {path} ({error.strerror})") from error
    if found := flaw(data, mcu):
        raise BacklightError(
            f"{path.name} {found}: download the {SUFFIXES[mcu.platform]} for your {mcu.title} board"
        )
    return data


def flaw(data: bytes, mcu: Mcu) -> str | None:
    """What keeps this from being an image for the MCU, in words that follow its name."""
    target = _target(data) if len(data) <= MOST_BYTES else None
    if target is None:
        return "is not a whole firmware image"
    return None if target == mcu.name else f"is for {target}, and the board is {mcu.name}"


def _target(data: bytes) -> str | None:
    if data.startswith(_UF2_MAGIC) and not len(data) % 512:
        # An RP2350 image can begin with a block of no family, so the last one speaks.
        number, count, family = struct.unpack_from("<III", data, len(data) - 512 + 20)
        return _UF2_FAMILIES.get(family, "another chip") if number + 1 == count else None
    if data.startswith(b"\xe9") and len(data) > _PARTITION_TABLE + 2:
        chip = _ESP_CHIPS.get(struct.unpack_from("<H", data, 12)[0])
        if not chip:
            return "another chip"
        # An .app-bin has the same header, but lacks the boot loader and the partition table.
        table = _PARTITION_TABLE - _ESP_OFFSETS[chip]
        has_table = data[table : table + 2] == _PARTITION_MAGIC
        return chip if has_table and not _cut_short(data[_APP - _ESP_OFFSETS[chip] :]) else None
    return None


def _cut_short(app: bytes) -> bool:
    """An ESP32 program counts its segments, and each begins with its address and its length."""
    if not app.startswith(b"\xe9"):  # another partition table has put it elsewhere
        return False
    end = _APP_HEADER_BYTES
    for _ in range(int.from_bytes(app[1:2])):
        end += 8 + int.from_bytes(app[end + 4 : end + 8], "little")
    return end >= len(app)  # a checksum follows


def mount_points() -> Iterator[Path]:
    if sys.platform == "win32":
        yield from (Path(f"{letter}:/") for letter in string.ascii_uppercase[2:])
    for pattern in ("Volumes/*", "media/*", "media/*/*", "run/media/*/*", "mnt/*"):
        with contextlib.suppress(OSError):
            yield from Path("/").glob(pattern)


def _board_id(drive: Path) -> str | None:
    try:
        text = (drive / "INFO_UF2.TXT").read_text(errors="replace")
    except OSError:
        return None
    return text.partition("Board-ID:")[2].strip()


def drives(drive: Path | None) -> dict[Path, str]:
    """The drives of RP2 boards that wait in their boot loader, each with its Board-ID."""
    ids = {path: _board_id(path) for path in ([drive] if drive else mount_points())}
    return {path: board_id for path, board_id in ids.items() if board_id is not None}


def choose_drive(mcu: Mcu, drive: Path | None) -> Path:
    found = drives(drive)
    if not found:
        raise NoBoardError(
            "no UF2 drive found: plug the board in with BOOTSEL held, and mount its drive or "
            "name it with --drive"
        )
    if len(found) > 1:
        raise NoBoardError(
            f"several UF2 drives ({', '.join(map(str, found))}): choose with --drive"
        )
    [(path, board_id)] = found.items()
    if not board_id.startswith(_DRIVE_IDS[mcu.name]):
        raise BacklightError(f"{path} is a {board_id} board, and the board file says {mcu.name}")
    return path


def install_uf2(
    data: bytes, mcu: Mcu, drive: Path | None, enter_boot_loader: Callable[[], None], wait_s: float
) -> Path:
    """Returns the drive. Only the board's port can show that the image has started."""
    if not drives(drive):
        try:
            enter_boot_loader()
        except BusyError:
            raise
        except NoBoardError:
            pass  # a new Pico has no port, and its drive may yet appear
    deadline = time.monotonic() + wait_s
    while not drives(drive) and time.monotonic() < deadline:
        time.sleep(0.2)
    path = choose_drive(mcu, drive)
    try:
        with (path / "micropython.uf2").open("wb") as file:
            file.write(data)
            file.flush()
            # A drive that was mounted by hand keeps all of it in the cache until it is synced.
            with contextlib.suppress(OSError):  # the board restarts under it, on the last block
                os.fsync(file.fileno())
    except OSError as error:
        if _board_id(path) is not None:  # else it restarted on the last block, as it should
            raise BacklightError(f"cannot write to {path} ({error.strerror})") from error
    return path


def require_esptool() -> None:
    if importlib.util.find_spec("esptool") is None:
        raise BacklightError(
            f"this needs esptool, the esp32 extra: run {sys.executable} -m pip install esptool"
        )


def install_esp(
    path: Path, mcu: Mcu, port: str, erase: bool = False, by_watchdog: bool = False
) -> None:
    """Without `erase`, only the image's own part of the flash goes, so the board's files stay."""
    require_esptool()
    command = [sys.executable, "-m", "esptool", "--chip", mcu.name, f"--port={port}"]
    command += ["--after", "watchdog-reset"] if by_watchdog else []
    command += ["write-flash", "--erase-all"] if erase else ["write-flash"]
    command += [hex(_ESP_OFFSETS[mcu.name]), str(path.resolve())]
    result = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if result.returncode:
        last = " ".join((result.stdout + result.stderr).strip().splitlines()[-3:])
        raise NoBoardError(
            f"esptool failed ({last}): hold BOOT while you reset the board, and retry"
        )
