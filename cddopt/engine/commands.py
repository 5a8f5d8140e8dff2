"""A program's command: its words, and their fields, filled so that an instance's name never becomes code."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from ..errors import InputError, quote

FIELDS = ("instance", "seed", "time_limit", "iterations", "idle", "name", "label")
_FOREIGN = ("name", "label")  # text that whoever wrote the command may never have seen
_FIELD = re.compile(r"\{(\{[A-Za-z_][\w-]*\})\}|\{([A-Za-z_][\w-]*)\}")
_OPERATORS = {"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1"}
_SHELL = re.compile(r"(ba|da|k|z|a)?sh")
_SHELL_PIECE = re.compile(r"""'[^']*'|"(?:[^"\\]|\\.)*"|(?:[^\s;&|<>()'"\\]|\\.)+""", re.S)
_SHELL_WORD = re.compile(f"(?:{_SHELL_PIECE.pattern})+", re.S)
_EXPANDS_AGAIN = re.compile(r"`|\(\(|\[\[|<<|\$[(\[']|\$\{\w+[:\[]|\|\s*\w*sh\b|\b(eval|trap|let)\b")
_CODE_FLAG = re.compile(r"-[a-z]{0,2}[ce]|--(eval|command)")
_RUNS_ITS_ARGUMENTS = re.compile(r"ssh|su|watch|parallel|sed|[gm]?awk|make|cmd|powershell|pwsh")
_PATH_OR_OPTION = re.compile(r"[\w.,:=+@%~*$/{}-]*")


def split(command: Any) -> tuple[str, ...]:
    if isinstance(command, str):
        lexer = shlex.shlex(command, posix=True)
        lexer.whitespace_split, lexer.commenters = True, ""
        if os.name == "nt":
            lexer.escape = ""  # Paths hold backslashes there.
        try:
            words = tuple(lexer)
        except ValueError as error:
            raise InputError(f"Cannot split the command {quote(command, 200)}: {error}.") from None
        for word in _OPERATORS.intersection(words, re.sub(r"'[^']*'|\"[^\"]*\"", "_", command).split()):
            raise InputError(f"The command has {word}, but no shell runs it. Put the command in a script.")
    elif isinstance(command, Sequence) and all(isinstance(word, str | os.PathLike) for word in command):
        words = tuple(map(os.fspath, command))
    else:
        raise InputError(f"A program's command is text or a list of words, not {quote(command)}.")
    if not words:
        raise InputError("The program's command is empty.")
    return words


def fields_in(words: Sequence[str]) -> set[str]:
    return {match[2] for word in words for match in _FIELD.finditer(word) if match[2]}


def harmless(text: str) -> str:
    """Return the text as one word that is no option, and that ends no quotation in any language."""
    return re.sub(r"^-|[^\w.+-]", "_", text)


def fill(words: Sequence[str], values: Mapping[str, Any]) -> tuple[list[str], set[str]]:
    """Return the arguments after the first word, and the fields that had to be made `harmless` in them.

    A name stays exact where it is an argument, or part of a path or an option: in the command itself, or
    in the script of `sh -c`, where it stands as a variable. Anything else may be code in some language.
    """
    odd = [key for key in _FOREIGN if harmless(values[key]) != values[key]]
    changed: set[str] = set()

    def filled(text: str, word: str, before: Sequence[str], exact: Mapping[str, str]) -> str:
        """Fill `text`, which is all or part of `word`."""
        safe = {}
        for key in fields_in([text]).intersection(odd):
            is_option = values[key].startswith("-") and word.startswith(f"{{{key}}}")
            if key in exact and _is_argument(word, before) and not is_option:
                safe[key] = exact[key]
            else:
                safe[key] = harmless(values[key])
                changed.add(key)
        return replaced(text, {**values, **safe})

    def script(text: str) -> str:
        before: list[str] = []

        def one_word(match: re.Match[str]) -> str:
            pieces = _SHELL_PIECE.findall(match[0])
            word, result = re.sub("['\"]", "", match[0]), ""
            for piece in pieces:
                mark = piece[0] if piece[0] in "'\"" else ""
                result += filled(piece, word, before, {key: f'{mark}"$cddopt_{key}"{mark}' for key in odd})
            before.append(word)
            return result

        # Only at the script's very start is it certain how a quotation will be read.
        variables = "".join(f"cddopt_{key}={shlex.quote(values[key])}; " for key in odd)
        return variables + _SHELL_WORD.sub(one_word, text)

    arguments = [
        script(word)
        if fields_in([word]).intersection(odd) and _is_plain_script(word, words[:at])
        else filled(word, word, words[:at], values)
        for at, word in enumerate(words)
        if at
    ]
    return arguments, changed


def replaced(text: str, values: Mapping[str, Any]) -> str:
    """Replace the fields in one pass, so that a value is never read as a field."""

    def shown(value: Any) -> str:
        return str(value).lower() if isinstance(value, bool) else str(value)

    return _FIELD.sub(lambda match: match[1] or shown(values[match[2]]), text)


def _is_argument(word: str, before: Sequence[str]) -> bool:
    """Whether the program that gets the word will take it as it is."""
    previous = before[-1] if before else ""
    is_text = previous == "echo" or _PATH_OR_OPTION.fullmatch(word)
    return bool(is_text) and not _CODE_FLAG.fullmatch(previous) and not _is_run_again(before)


def _is_plain_script(word: str, before: Sequence[str]) -> bool:
    """Whether the word is the script of `sh -c`, and expands each variable only once."""
    for_shell = len(before) > 1 and _SHELL.fullmatch(PurePath(before[-2]).name) and before[-1].endswith("c")
    return bool(for_shell) and not _EXPANDS_AGAIN.search(word) and not _is_run_again(before)


def _is_run_again(before: Sequence[str]) -> bool:
    return any(_RUNS_ITS_ARGUMENTS.fullmatch(PurePath(word).name.removesuffix(".exe")) for word in before)
