"""Prints the flash, RAM and stack of Cortex-M images, and fails if a stack may overflow.

The stack's figure is the deepest chain of calls in the machine code. One call through a pointer in a
chain is taken to reach any function that a table points to. A recursive function counts once.
"""

import re
import struct
import sys
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from capstone import CS_ARCH_ARM, CS_MODE_MCLASS, CS_MODE_THUMB, Cs
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection

# For the radio's interrupts and the board's own, nested, with their saved registers.
INTERRUPT_BYTES = 2560


@dataclass
class Function:
    name: str
    frame_bytes: int = 0
    callees: set[int] = field(default_factory=set)
    calls_pointer: bool = False


def words(data: bytes) -> set[int]:
    return {word for (word,) in struct.iter_unpack("<I", data[: len(data) // 4 * 4])}


def growth(mnemonic: str, operands: str) -> int:
    """How far an instruction moves the stack down."""
    if re.fullmatch(r"v?push(\.w)?", mnemonic):
        return (operands.count(",") + 1) * (8 if operands.startswith("{d") else 4)
    if found := re.search(r"\[sp, #-(\w+)\]!", operands):
        return int(found[1], 0)
    if mnemonic.startswith("sub") and operands.startswith("sp, "):
        # A frame whose size is in a register raises, and is not passed over.
        return int(operands.rpartition("#")[2], 0)
    return 0


class Image:
    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            elf = ELFFile(file)
            self.entry = elf["e_entry"] & ~1
            [table] = (each for each in elf.iter_sections() if isinstance(each, SymbolTableSection))
            self.symbols = list(table.iter_symbols())
            self.sections = {each.name: each.data() for each in elf.iter_sections()}
        self.values = {symbol.name: symbol["st_value"] for symbol in self.symbols}
        self.text_start = self.values["__stext"]
        self.functions = self.read_functions()

    def size(self, *names: str) -> int:
        return sum(len(self.sections.get(name, b"")) for name in names)

    def read_functions(self) -> dict[int, Function]:
        functions = {
            symbol["st_value"] & ~1: Function(symbol.name)
            for symbol in self.symbols
            if symbol["st_info"]["type"] == "STT_FUNC"
        }
        # $t and $d mark where code, and the constants among it, begin.
        marks = {s["st_value"]: s.name[1] for s in self.symbols if s.name[:2] in ("$t", "$d")}
        marks |= dict.fromkeys(functions, "t")
        text, starts = self.sections[".text"], sorted(functions)
        end = self.text_start + len(text)
        cuts = sorted(at for at in marks if starts[0] <= at < end)
        for start, stop in zip(cuts, [*cuts[1:], end], strict=True):
            owner = starts[bisect_right(starts, start) - 1]
            data = text[start - self.text_start : stop - self.text_start]
            if marks[start] == "d":
                targets = {word - 1 for word in words(data)}
            else:
                targets = self.read_code(functions[owner], data, start)
            functions[owner].callees |= targets & functions.keys() - {owner}
        return functions

    @staticmethod
    def read_code(function: Function, code: bytes, address: int) -> set[int]:
        """Notes the frame, and gives the addresses that the code jumps to or loads."""
        decoder = Cs(CS_ARCH_ARM, CS_MODE_THUMB | CS_MODE_MCLASS)
        decoder.skipdata = True
        targets, lows = set(), {}
        for _, _, mnemonic, operands in decoder.disasm_lite(code, address):
            function.frame_bytes += growth(mnemonic, operands)
            register, _, number = operands.partition("#")
            if mnemonic.startswith("b") and operands.startswith("#"):
                targets.add(int(number, 0))
            elif mnemonic.startswith(("blx", "bx")) and operands != "lr":
                function.calls_pointer = True
            elif mnemonic == "movw":
                lows[register] = int(number, 0)
            elif mnemonic == "movt":
                targets.add((int(number, 0) << 16 | lows.get(register, 0)) - 1)
        return targets

    def deepest_chain(self) -> tuple[int, list[Function]]:
        tables = words(self.sections[".rodata"]) | words(self.sections[".data"])
        # The entry's address is so small that tables hold that number by chance.
        pointed_to = sorted({word - 1 for word in tables} & self.functions.keys() - {self.entry})
        under_way = set()

        @cache
        def deepest(address: int, may_follow: bool) -> tuple[int, list[Function]]:
            function = self.functions[address]
            calls = [(callee, may_follow) for callee in sorted(function.callees)]
            if function.calls_pointer and may_follow:
                calls += [(callee, False) for callee in pointed_to]
            under_way.add((address, may_follow))
            chains = [deepest(*call) for call in calls if call not in under_way]
            under_way.remove((address, may_follow))
            depth, chain = max(chains, key=lambda found: found[0], default=(0, []))
            return function.frame_bytes + depth, [function, *chain]

        return deepest(self.entry, True)


def main() -> None:
    for path in map(Path, sys.argv[1:]):
        image = Image(path)
        depth, chain = image.deepest_chain()
        needed = depth + INTERRUPT_BYTES
        room = image.values["_stack_start"] - image.values["_stack_end"]
        flash = image.size(".vector_table", ".text", ".rodata", ".data")
        print(
            f"{path.parent.name}/{path.name}: flash {flash:,} of {image.values['_flash_bytes']:,},"
            f" static RAM {image.size('.data', '.bss'):,}, stack {needed:,} of {room:,} bytes"
        )
        if needed > room:
            frames = "".join(f"\n{each.frame_bytes:8} {each.name}" for each in chain)
            sys.exit(f"error: the stack of {path} may overflow, in these frames:{frames}")


if __name__ == "__main__":
    main()
