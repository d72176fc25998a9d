"""Renode, driven through its console, and one board in it."""

import re
import struct
import subprocess
import threading
from pathlib import Path

from client.link import Conversation
from elftools.elf.elffile import ELFFile
from intelhex import IntelHex

HERE = Path(__file__).resolve().parent
IMAGES = HERE.parents[1] / "firmware/nrf52/target/images"
LONGEST_COMMAND_S = 900
# FICR and UICR, by offset: the flash's size, the address, the part, its revision and the reset pin.
WORDS = {0x10: 4096, 0x14: 256, 0xA4: 0x11223344, 0xA8: 0x5566}
CHIP_WORDS = {
    "nrf52840": {0x100: 0x52840, 0x130: 8, 0x134: 3, 0x104: 0x41414430, 0x1200: 18, 0x1204: 18},
    "nrf52832": {0x100: 0x52832, 0x130: 6, 0x134: 6, 0x104: 0x41414530, 0x1200: 21, 0x1204: 21},
}


class Renode:
    def __init__(self, folder: Path) -> None:
        self.process = subprocess.Popen(
            ["renode", "--disable-gui", "--console", "--plain", "--config", folder / "config"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        # Compiling takes seconds a file, so the models go in as one.
        text = "".join(path.read_text() for path in sorted(HERE.glob("models/*.cs")))
        using = re.compile(r"^using .*;\n", re.MULTILINE)
        models = folder / "models.cs"
        models.write_text("".join(sorted(set(using.findall(text)))) + using.sub("", text))
        self.read_to_version()
        self.ask("logLevel 3")
        self.ask(f"include @{models}")

    def ask(self, command: str) -> str:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(f"{command}\nversion\n")
        self.process.stdin.flush()
        answer = self.read_to_version()
        if re.search(r"error|no such", answer, re.IGNORECASE):
            raise RuntimeError(f"`{command}` gave:\n{answer}")
        return answer.strip()

    def read_to_version(self) -> str:
        """The console marks no answer's end, so each command is followed by `version`."""
        assert self.process.stdout
        deadline, answer = threading.Timer(LONGEST_COMMAND_S, self.process.kill), ""
        deadline.start()
        try:
            for line in self.process.stdout:
                if line.startswith("Renode, version"):
                    return answer
                # A prompt, such as (monitor), comes with the echo of its command.
                answer += "" if re.match(r"\((monitor|machine)", line) else line
            raise RuntimeError(f"Renode ended, or took too long:\n{answer}")
        finally:
            deadline.cancel()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()


class Board:
    """A chip as a probe leaves it: blank but for the files that were flashed."""

    def __init__(self, renode: Renode, folder: Path, chip: str, name: str, page: Path) -> None:
        self.ask = renode.ask
        flash = IntelHex(str(page))
        for image in [*IMAGES.glob(f"{chip}/bootloader"), IMAGES / chip / name]:
            with image.open("rb") as file:
                for segment in ELFFile(file).iter_segments("PT_LOAD"):
                    flash.puts(segment["p_paddr"], segment.data())
        (folder / "flash.bin").write_bytes(flash.tobinstr(0, size=1 << 20))
        registers = bytearray(b"\xff" * 0x2000)
        for offset, word in (WORDS | CHIP_WORDS[chip]).items():
            struct.pack_into("<I", registers, offset, word)
        (folder / "registers.bin").write_bytes(registers)

        self.ask("Clear")
        self.ask("mach create")
        self.ask(f"machine LoadPlatformDescription @{HERE / 'nrf52840.repl'}")
        self.ask("logLevel 3")
        self.ask(f"sysbus LoadBinary @{folder / 'flash.bin'} 0")
        self.ask(f"sysbus LoadBinary @{folder / 'registers.bin'} 0x10000000")
        self.ask('macro reset "cpu VectorTableOffset 0"')
        self.ask("runMacro $reset")

    def run(self, seconds: float) -> None:
        self.ask(f'emulation RunFor "{seconds}"')

    def read_word(self, address: int) -> int:
        return int(self.ask(f"sysbus ReadDoubleWord {address}"), 16)

    def press(self, pin: int, seconds: float) -> None:
        self.ask(f"pins Drive {pin} false")
        self.run(seconds)
        self.ask(f"pins Drive {pin} true")

    def cut_power(self) -> None:
        self.ask("power NextReason 0")
        self.ask("watchdog Stop")
        self.ask("ram ZeroAll")
        self.ask("machine Reset")

    def advertisement(self, within_s: float) -> bytes:
        """The next frame on the air, or nothing."""
        self.ask("bench TakeFrame")
        for _ in range(round(within_s / 0.1)):
            self.run(0.1)
            if frame := self.ask("bench TakeFrame"):
                return bytes.fromhex(frame)
        return b""


class Cable(Conversation):
    """A connection over the board's serial port. The board runs while a reply is awaited."""

    def __init__(self, board: Board) -> None:
        super().__init__()
        self.board, self.unsent, self.unread = board, b"", b""

    async def sign_in(self, code: str) -> "Cable":
        await self.write(b"\0\1\0")
        while self.exchange():
            pass
        await self.greet()
        await self.authenticate(code)
        return self

    async def write(self, packet: bytes) -> None:
        self.unsent += packet

    async def read_to_zero(self) -> bytes:
        for _ in range(50):
            frame, zero, rest = self.unread.partition(b"\0")
            if zero:
                self.unread = rest
                return frame + zero
            self.unread += self.exchange()
        raise TimeoutError("the board was silent for 5 s")

    def exchange(self) -> bytes:
        if self.unsent:
            self.board.ask(f'uart Send "{self.unsent.hex()}"')
            self.unsent = b""
        self.board.run(0.1)
        return bytes.fromhex(self.board.ask("uart Take"))
