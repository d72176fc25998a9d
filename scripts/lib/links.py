"""Checks that the manual's links and anchors resolve, that the files which it names exist, that
the pages which the code names exist, and that nothing in docs/ is out of reach."""

import os
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

INDEX = Path("docs/README.md")
NOT_SOURCES = {".git", "__pycache__", "dist", "node_modules", "results", "target"}
FENCED = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"`[^`\n]*`|\]\(([^)\s]+)[^)]*\)")
NAMED_FILE = re.compile(
    r"`((?:benchmarks|crates|docs|firmware|fuzz|scripts|site|src|style|tests)/[\w./-]+)`"
)
NAMED_PAGE = re.compile(r"(?<![\w/.-])docs/[\w/-]+\.md")


def project_files() -> Iterator[Path]:
    for folder, folders, names in os.walk("."):
        folders[:] = [] if "CACHEDIR.TAG" in names else sorted(set(folders) - NOT_SOURCES)
        yield from (Path(folder, name) for name in sorted(names))


def prose(page: Path) -> str:
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    words = (re.sub(r"\]\([^)]*\)|[^\w\- ]", "", heading.strip().lower()) for heading in headings)
    counts = Counter(each.replace(" ", "-") for each in words)
    return {f"{name}-{n}" if n else name for name, count in counts.items() for n in range(count)}


def links(page: Path) -> Iterator[tuple[str, Path, str]]:
    """Each link inside the project: as written, the file that it leads to, and its anchor."""
    for link in LINK.findall(prose(page)):
        if link and not re.match(r"[a-z]+:", link):
            name, _, anchor = unquote(link).partition("#")
            yield link, (page.parent / name if name else page).resolve(), anchor


def faults(files: list[Path]) -> Iterator[str]:
    pages = [file for file in files if file.suffix == ".md"]
    for page in pages:
        for link, file, anchor in links(page):
            if not file.exists():
                yield f"{page}: {link} leads to no file"
            elif anchor and file.suffix == ".md" and anchor not in anchors(file):
                yield f"{page}: {link} leads to no heading"
        for name in NAMED_FILE.findall(prose(page)):
            # A path may start from a crate's folder, or name what a build makes.
            is_known = any(f"/{name.rstrip('/')}/" in f"/{file.as_posix()}/" for file in files)
            if not is_known and NOT_SOURCES.isdisjoint(Path(name).parts):
                yield f"{page}: there is no {name}"

    listed = {file for _, file, _ in links(INDEX)}
    linked = {file for page in pages for _, file, _ in links(page)}
    for file in files:
        if file.parts[0] != "docs":
            named = NAMED_PAGE.findall(file.read_text(encoding="utf-8", errors="replace"))
            yield from (f"{file}: there is no {name}" for name in named if not Path(name).exists())
        elif file.suffix != ".md":
            if file.resolve() not in linked:
                yield f"{file} is on no page"
        elif file != INDEX and file.resolve() not in listed:
            yield f"{file} is not listed in {INDEX}"


def main() -> None:
    if found := list(faults(list(project_files()))):
        sys.exit("\n".join(found))


if __name__ == "__main__":
    main()
