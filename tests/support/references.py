"""The references of the manual, from the programs' help and the package's docstrings."""

import dataclasses
import inspect
import re
import subprocess

import spintomo

NOTICE = "What does this {} do? `./run manual` writes this page from {}.\n"
ENTRY = re.compile(r"^  (\S(?:\S| (?! ))*)(?: {2,}|\n {10,})(\S.*)$", flags=re.M)


def help_of(command):
    return subprocess.run([*command, "--help"], capture_output=True, text=True, check=True).stdout


def entries_of(text):
    """(usage, meaning) of each argument."""
    # CLI11 2.4 puts a default in brackets.
    text = re.sub(r" \[(\S+)\]  \(Env:", r"=\1 (Env:", text)
    # A usage that just fills its column is followed by one space.
    text = re.sub(r"^(  \S.{25}\S) (?=[a-z])", r"\1  ", text.split("Examples:")[0], flags=re.M)
    for usage, meaning in ENTRY.findall(text.split("Subcommands:")[0]):
        variable = re.search(r"\(Env:(\w+)\)", usage)
        usage = re.sub(r" \(Env:\w+\)| TEXT(?![:\w])|:INT in \[.*\]|TEXT:| REQUIRED| \.\.\.", "", usage)
        if "--help" not in usage:
            yield usage.replace(",--", ", --"), meaning + (f"; or `{variable[1]}`" if variable else "")


def table(headings, rows):
    def line(cells):
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n"

    return line(headings) + "|---" * len(headings) + "|\n" + "".join(map(line, rows))


def section(command, explained):
    text = help_of(command)
    lines = [f"## {' '.join(command)}\n", text.splitlines()[0].rstrip(".") + ".\n"]
    below = re.findall(r"^  (\w+) ", text.partition("Subcommands:")[2].split("Examples:")[0], flags=re.M)
    if "Examples:" in text and not below:
        lines += ["".join(f"  {line}\n" for line in text.split("Examples:\n")[1].rstrip().splitlines())]
    entries = list(entries_of(text))
    new = [entry for entry in entries if entry not in explained or not entry[0].startswith("-")]
    if new:
        lines.append(table(["argument", "meaning"], [(f"`{usage}`", meaning) for usage, meaning in new]))
    names = [re.search(r"--[\w-]+", usage)[0] for usage, meaning in entries if (usage, meaning) not in new]
    if names:
        lines.append("As above: " + " ".join(f"`{name}`" for name in names) + "\n")
    explained.update(entries)
    return lines + [line for name in below for line in section([*command, name], explained)]


def command_line():
    parts = ["# Reference: the command line\n", NOTICE.format("flag", "each command's `--help`")]
    return "\n".join(parts + section(["spintomo"], set()) + section(["spintomo-server"], set()))


def call_of(name, function):
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    call = f"{name}{inspect.Signature(bare)}"
    result = "" if signature.return_annotation in ("None", signature.empty) else f" → `{signature.return_annotation}`"
    return f"### {name}\n\n`{call}`{result}\n\n{prose_of(function)}\n"


def prose_of(thing):
    assert thing.__doc__ and not thing.__doc__.startswith(f"{thing.__name__}("), f"{thing} has no docstring"
    return inspect.cleandoc(thing.__doc__)


def flags_of(*command):
    """(usage, meaning) by the flag."""
    entries = entries_of(help_of(["spintomo", *command]))
    return {flag: (usage, meaning) for usage, meaning in entries for flag in re.findall(r"--[\w-]+", usage)}


def flag_of(keyword):
    singular = {"observables": "observable", "quantities": "quantity"}
    return "--" + singular.get(keyword, keyword).replace("_", "-")


def keywords_of(kind):
    flags = flags_of("reconstruct")
    rows = [(f"`{name}`", f"`{flag_of(name)}`", flags[flag_of(name)][1]) for name in kind.__annotations__]
    return table(["keyword", "flag", "meaning"], rows)


def class_of(name, kind, functions):
    if issubclass(kind, BaseException):
        bases = " and ".join(f"`{base.__name__}`" for base in kind.__bases__)
        return [f"### {name}\n\n{prose_of(kind)} It derives from {bases}.\n"]
    parts = [f"### {name}\n\n{prose_of(kind)}\n"]
    if dataclasses.is_dataclass(kind):
        fields = [f"`{field.name}`" for field in dataclasses.fields(kind) if not field.name.startswith("_")]
        parts.append(f"Fields: {', '.join(fields)}.\n")
    if issubclass(kind, dict):
        parts.append(keywords_of(kind))
    if kind is spintomo.Client:
        parts.append(call_of(name, kind.__init__).split("\n", 2)[2])
    for member, value in vars(kind).items():
        if not member.startswith("_") and member not in functions and inspect.isroutine(value):
            parts.append(call_of(f"{name}.{member}", getattr(kind, member)))
    return parts


def python():
    public = {name: getattr(spintomo, name) for name in spintomo.__all__}
    functions = {name: value for name, value in public.items() if inspect.isfunction(value)}
    parts = ["# Reference: Python\n", NOTICE.format("call or keyword", "the docstrings"), "## Functions\n"]
    parts += ["Each is also a method of `Client`.\n", *(call_of(name, value) for name, value in functions.items())]
    for title, errors in (("Classes", False), ("Errors and warnings", True)):
        parts.append(f"## {title}\n")
        for name, kind in public.items():
            if inspect.isclass(kind) and issubclass(kind, BaseException) == errors:
                parts += class_of(name, kind, functions)
    return "\n".join(parts)


REFERENCES = {"docs/reference/command-line.md": command_line, "docs/reference/python.md": python}
