"""Writes a Rust program that uses every public item of a crate, from rustdoc's JSON of it.

The program stops compiling when an item goes, a signature changes, a type loses a trait, or an
exhaustive type grows. `scripts/freeze-api` runs this.
"""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

Node = dict[str, Any]

FORMAT_VERSION = 57
# Traits that a program cannot name, or should not rely on.
UNPROMISED = {"Drop", "Freeze", "RefUnwindSafe", "StructuralPartialEq", "UnsafeUnpin", "UnwindSafe"}
PRELUDE = {
    *("AsMut", "AsRef", "Box", "Clone", "Copy", "Default", "Eq", "ExactSizeIterator", "From"),
    *("FromIterator", "Into", "IntoIterator", "Iterator", "Option", "Ord", "PartialEq", "Result"),
    *("PartialOrd", "Send", "Sized", "String", "Sync", "TryFrom", "Unpin", "Vec"),
}
STANDARD = ("alloc", "core", "std")
NOTHING: Node = {"tuple": []}


def listed(parts: Iterable[str]) -> str:
    inside = ", ".join(parts)
    return f"<{inside}>" if inside else ""


def as_tuple(parts: list[str]) -> str:
    return f"({', '.join(parts)}{',' * (len(parts) == 1)})"


def snake(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|::", "_", name.removeprefix("api::")).lower()


class Program:
    def __init__(self, crate: Node) -> None:
        self.crate = crate
        self.names: dict[int, str] = {}
        # Of the item that is being written.
        self.own_type, self.file = "Self", ""
        self.name_items(self.item(crate["root"]), "api")

    def item(self, number: int) -> Node:
        return dict(self.crate["index"][str(number)])

    def name_items(self, module: Node, path: str) -> None:
        for item in map(self.item, module["inner"]["module"]["items"]):
            export = item["inner"].get("use") or item
            if "module" in item["inner"]:
                self.name_items(item, f"{path}::{item['name']}")
            else:
                self.names[export["id"]] = f"{path}::{export['name']}"

    def path(self, node: Node, more: Iterable[str] = ()) -> str:
        name = self.names.get(node["id"]) or self.foreign(node["id"])
        if call := (node["args"] or {}).get("parenthesized"):
            inputs = ", ".join(map(self.type, call["inputs"]))
            return f"{name}({inputs}) -> {self.type(call['output'] or NOTHING)}"
        args = (node["args"] or {}).get("angle_bracketed", {"args": [], "constraints": []})
        given = [self.argument(*pair) for argument in args["args"] for pair in argument.items()]
        fixed = [
            f"{each['name']} = {self.type(each['binding']['equality']['type'])}"
            for each in args["constraints"]
        ]
        if name == "heapless::StringInner":
            return f"heapless::String<{given[1].split('; ')[1].rstrip(']>')}>"
        return name + listed([*given, *fixed, *more])

    def foreign(self, number: int) -> str:
        """rustdoc gives the path of the definition, whose inner modules are mostly private."""
        crate, *modules, name = self.crate["paths"][str(number)]["path"]
        if crate in STANDARD:
            is_prelude = name in PRELUDE and modules[0] not in ("fmt", "io")
            return str(name) if is_prelude else f"std::{modules[0]}::{name}"
        if crate == "jiff":
            return "::".join([crate, *modules[:-1], name])
        return f"{crate.removesuffix('_core')}::{name}"

    def argument(self, kind: str, value: Any) -> str:
        if kind == "const":
            return self.length(value["expr"])
        return self.type(value) if kind == "type" else str(value)

    def length(self, expression: str) -> str:
        """A constant becomes its value, since that is part of the type. rustdoc hides the rest."""
        for item in self.crate["index"].values():
            is_named = item["name"] == expression and "constant" in item["inner"]
            if is_named and item["span"]["filename"] == self.file:
                return str(item["inner"]["constant"]["const"]["expr"])
        return expression.replace("{ _ }", "_")

    def bounds(self, bounds: list[Node]) -> str:
        def bound(node: Node) -> str:
            if "use" in node:
                return f"use{listed(next(iter(each.values())) for each in node['use'])}"
            return node.get("outlives") or self.path(node["trait_bound"]["trait"])

        return " + ".join(map(bound, bounds))

    def type(self, node: Node) -> str:
        [(kind, it)] = node.items()
        match kind:
            case "primitive" | "generic":
                return self.own_type if it == "Self" else str(it)
            case "resolved_path":
                return self.path(it)
            case "tuple":
                return as_tuple([self.type(each) for each in it])
            case "slice":
                return f"[{self.type(it)}]"
            case "array":
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "borrowed_ref":
                lifetime = f"{it['lifetime']} " if it["lifetime"] else ""
                return f"&{lifetime}{'mut ' * it['is_mutable']}{self.type(it['type'])}"
            case "impl_trait":
                return f"impl {self.bounds(it)}"
            case "dyn_trait":
                traits = [self.path(each["trait"]) for each in it["traits"]]
                return "dyn " + " + ".join(filter(None, [*traits, it["lifetime"]]))
        raise NotImplementedError(f"a type of the kind {kind}")

    def parameters(self, *generics: Node, more: Iterable[str] = ()) -> str:
        found = list(more)
        for parameter in (each for group in generics for each in group["params"]):
            name, kind = parameter["name"], parameter["kind"]
            if "const" in kind:
                found.append(f"const {name}: {self.type(kind['const']['type'])}")
            elif "lifetime" in kind:
                found.append(": ".join([name, *kind["lifetime"]["outlives"]]))
            elif not kind["type"]["is_synthetic"]:
                found.append(": ".join(filter(None, [name, self.bounds(kind["type"]["bounds"])])))
        return listed(sorted(found, key=lambda each: each[0] != "'"))

    def call(self, path: str, function: Node, *outer: Node, more: Iterable[str] = ()) -> str:
        """A function of the same signature, which passes its arguments on."""
        inputs = {name: self.type(node) for name, node in function["sig"]["inputs"]}
        result = self.type(function["sig"]["output"] or NOTHING)
        more = list(more)
        # Without `self`, a lifetime that the result borrows from it must be named.
        if inputs.get("self", "").startswith("&") and re.search(r"&(?!')|'_", result):
            more.append("'s")
            inputs["self"] = inputs["self"].replace("&", "&'s ", 1)
            result = re.sub(r"&(?!')", "&'s ", result).replace("'_", "'s")
        names = ["it" if name == "self" else name for name in inputs]
        typed = ", ".join(f"{a}: {b}" for a, b in zip(names, inputs.values(), strict=True))
        parameters = self.parameters(*outer, function["generics"], more=more)
        head = f"{'const ' * function['header']['is_const']}fn {snake(path)}{parameters}({typed})"
        return f"{head}{f' -> {result}' * (result != '()')} {{ {path}({', '.join(names)}) }}"

    def fields(self, numbers: list[int | None]) -> dict[str, str]:
        items = [self.item(number) for number in numbers if number is not None]
        return {item["name"]: self.type(item["inner"]["struct_field"]) for item in items}

    def structure(self, name: str, body: Node, is_open: bool) -> Iterator[str]:
        """Building it names every field. Where it cannot be built, each is read."""
        kind = body["kind"] if isinstance(body["kind"], dict) else NOTHING
        numbers = kind["plain"]["fields"] if "plain" in kind else kind["tuple"]
        fields, parameters = self.fields(numbers), self.parameters(body["generics"])
        if is_open or None in numbers or kind.get("plain", {}).get("has_stripped_fields"):
            for field, held in fields.items():
                head = f"fn {snake(name)}_has_{field}{parameters}(it: {self.own_type})"
                yield f"{head} {{ let _: *const {held} = &it.{field}; }}"
            return
        yield f"fn build_{snake(name)}{parameters}() -> {self.own_type} {{\n    {name} {{"
        yield from (f"        {field}: any::<{held}>()," for field, held in fields.items())
        yield "    }\n}"

    def enumeration(self, name: str, body: Node, is_open: bool) -> Iterator[str]:
        parameters = self.parameters(body["generics"])
        yield f"fn match_{snake(name)}{parameters}(it: {self.own_type}) {{"
        yield f"    use {name} as E;\n    match it {{"
        plain = []
        for variant in map(self.item, body["variants"]):
            kind, label = variant["inner"]["variant"]["kind"], f"E::{variant['name']}"
            if kind == "plain":
                plain.append(label)
                continue
            fields = self.fields(kind["struct"]["fields"] if "struct" in kind else kind["tuple"])
            names = [f"field{field}" if field.isdigit() else field for field in fields]
            inside = ", ".join(names)
            pattern = f"{label} {{ {inside} }}" if "struct" in kind else f"{label}({inside})"
            check = f"drop::<{as_tuple(list(fields.values()))}>({as_tuple(names)})"
            yield f"        {pattern} => {check},"
        if plain or is_open:
            yield f"        {' | '.join(plain + ['_'] * is_open)} => {{}}"
        yield "    }\n}"

    def members(self, name: str, blocks: list[int]) -> Iterator[str]:
        """Its methods and constants, then its traits."""
        traits: dict[tuple[str, str], list[str]] = {}
        for block in (self.item(number)["inner"]["impl"] for number in blocks):
            if block["blanket_impl"] or block["is_negative"]:
                continue
            self.own_type = self.type(block["for"])
            items = [self.item(number) for number in block["items"]]
            if block["trait"] is None:
                for item in items:
                    yield self.value(f"{name}::{item['name']}", item, block["generics"])
            elif block["trait"]["path"].split("::")[-1] not in UNPROMISED:
                types = [
                    f"{item['name']} = {self.type(item['inner']['assoc_type']['type'])}"
                    for item in items
                    if "assoc_type" in item["inner"]
                ]
                # These hold only where a parameter has the trait too.
                if not block["generics"]["where_predicates"]:
                    key = self.parameters(block["generics"]), self.own_type
                    traits.setdefault(key, []).append(self.path(block["trait"], types))
        for number, ((parameters, own), names) in enumerate(traits.items()):
            head = f"fn traits{number or ''}_of_{snake(name)}{parameters}(it: {own})"
            yield f"{head} -> impl {' + '.join(sorted(names))} {{ it }}"

    def trait(self, name: str, body: Node) -> Iterator[str]:
        """Each method is called, and those that are required are implemented."""
        self.own_type = "T"
        required = []
        for item in map(self.item, body["items"]):
            function = item["inner"]["function"]
            yield self.call(f"{name}::{item['name']}", function, more=[f"T: {name}"])
            if not function["has_body"]:
                inputs = [
                    self.type(node).replace("T", "self")
                    if label == "self"
                    else f"_: {self.type(node)}"
                    for label, node in function["sig"]["inputs"]
                ]
                result = self.type(function["sig"]["output"] or NOTHING)
                head = f"fn {item['name']}({', '.join(inputs)}) -> {result}"
                required.append(f"    {head} {{ unreachable!() }}")
        if required:
            own = f"Own{name.split('::')[-1]}"
            yield from (f"struct {own};", f"impl {name} for {own} {{", *required, "}")
        for block in (self.item(number)["inner"]["impl"] for number in body["implementations"]):
            if "generic" in block["for"]:
                head = f"fn any_{snake(name)}{self.parameters(block['generics'])}"
                yield f"{head}(it: {block['for']['generic']}) -> impl {name} {{ it }}"

    def value(self, name: str, item: Node, *outer: Node) -> str:
        [(kind, body)] = item["inner"].items()
        if kind == "function":
            return self.call(name, body, *outer)
        held = self.type(body["type"])
        if kind == "type_alias":
            return f"fn alias_{snake(name)}(it: {name}) -> {held} {{ it }}"
        if kind == "static":
            return f"fn {snake(name)}() -> &'static {held} {{ &{name} }}"
        return f"const _: {held} = {name};"

    def lines(self) -> Iterator[str]:
        for number, name in sorted(self.names.items(), key=lambda each: each[1]):
            item = self.item(number)
            self.file = item["span"]["filename"]
            [(kind, body)] = item["inner"].items()
            if kind in ("struct", "enum"):
                self.own_type = name + listed(each["name"] for each in body["generics"]["params"])
                shape = self.structure if kind == "struct" else self.enumeration
                yield from ("", *shape(name, body, "non_exhaustive" in item["attrs"]))
                yield from self.members(name, body["impls"])
            elif kind == "trait":
                yield from ("", *self.trait(name, body))
            else:
                yield self.value(name, item)


def main() -> None:
    crate = json.loads(Path(sys.argv[1]).read_text())
    if crate["format_version"] != FORMAT_VERSION:
        sys.exit(
            f"error: this reads version {FORMAT_VERSION} of rustdoc's JSON, as Rust 1.95 writes"
        )
    program = Program(crate)
    name = program.item(crate["root"])["name"]
    print(
        f"//! Uses all of `{name}` {crate['crate_version']}, and must compile against every later release."
    )
    print("//! `scripts/freeze-api` wrote it. It is never edited.\n")
    print('#![allow(warnings, clippy::all, reason = "it is compiled, and never run")]\n')
    print(f"use {name} as api;\n\nfn any<T>() -> T {{ unreachable!() }}")
    print("\n".join(program.lines()))


if __name__ == "__main__":
    main()
