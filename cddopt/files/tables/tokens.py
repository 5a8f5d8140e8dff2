"""Cutting a program or a list of named values into tokens, with each pair of brackets as one."""

import re
from typing import Any, NamedTuple

from .limits import MAX_NESTING, MAX_TOKENS, check_count
from .table import NoTableError, Numeral

AMPL = re.compile(r"^[ \t]*+param\b[^;]{0,300}?:\s?=", re.M)
_NUMBER = r"(?:(?<![\w)\]])[-+])?(?>\d[\d_]*(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?+[fFL]?(?!\w)"
# The first kind that matches wins. Three marks have a second use, which what is around them must rule out:
# "#" in OPL's #[ ]# and in "Job #1", "%" and "//" between operands, and "<" as a comparison.
# Noise changes no value: a transpose, "new int[]", a ruled line. Code is what only running would evaluate.
_TOKEN = r"""(?P<bullet>^[ \t]*+[-*]\ (?=[\w"{\[])) | [^\S\n]*+(?:
    (?P<comment>/\*(?s:.*?)(?:\*/|\Z) | (?P<quotes>"{3}|'{3})(?s:.*?)(?:(?P=quotes)|\Z)
        | (?:%\{|\#=)\s(?s:.*?)(?:%\}|=\#|\Z) | \.\.\.[ \t]*+(?![,;\])}\d]).*\n | (?:```|--\s|!\s).* | ENDING
        | \#(?![\[<]|define\b)(?<![\]>]\#)(?!(?<=[a-z]\ \#)\d).* | (?<=[\]>])\#[ \t]*+\w.*
        | (?<![\w)\]])(?<![\w)\]]\ )(?://|%).*
        | (?<![^\W\d])(?<![^\W\d]\ )(?<!\)\ )(?<!\))(?:SLASHES|%)
          (?![ \t]*+(?:\(|\w+[(\[]|(?:\d+|\w)\ *(?:$|[^\w\s]|for\b|if\b))).*)
  | (?P<noise>\#(?:define)? | \\\n | (?<=[\])])\.?' | \bvec! | [-=*]{3,}
        | \bnew(?:\ +\w+\ ?)?(?:\[\])+(?=\s*\{) | \bnew\ +(?=[A-Z]) | (?:\[\])+\w+(?=\{))
  | (?P<numbers>NUMBER(?:(?:[ \t]*+,[ \t]*+|[ \t]++)NUMBER(?![ \t]*+[:=]))*+)
  | (?P<word>(?:\.(?=[^\W\d]))?\w++(?:(?:[.$']|::)[^\W\d]\w*+)*+(?:<>)?
        | (?<=[,:\[])-(?=,|\]|$) | (?<=[,:]\ )-(?=,|\]|$))
  | (?P<string>"(?:[^"\\\n]|\\.)*+" | (?<!\w)'(?:[^'\\\n]|\\.)*+')
  | (?P<code>[=!<>]=|=[gleGLE]=|\.\.+|->|(?<=\d):(?=\d+(?![\w.])[ \t]*+[^,}\s]|\d+[ \t]*+$)|:: )
  | (?P<sign>:\ ?= | <- | => | [-+*/]?= | :)
  | (?P<open>[(\[{] | (?<!\w)<(?=[\w"'-][^<>()=\n]*+>))
  | (?P<mark>[\n;,|)\]}>])
  | \S)"""
_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}


class Token(NamedTuple):
    kind: str  # numbers, word, string, sign, code, a separator, an opening bracket, or "unclosed"
    value: Any  # a list of cells, a text, or the tokens in the brackets
    start: int
    end: int


def tokens_of(text: str, origin: str) -> tuple[list[Token], list[Token]]:
    """Return the tokens, and apart from them the comments."""
    pattern = _TOKEN.replace("NUMBER", _NUMBER)
    # After a number, // divides in Python. AMPL reads nothing after "end;".
    slashes = "//" if ";" in text else r"(?<!\d)(?<!\d\ )// | //(?=\ ?[a-zA-Z]+\ (?!for\b|if\b)[a-z])"
    pattern = pattern.replace("SLASHES", slashes)
    pattern = pattern.replace("ENDING", r"\bend\s*;(?s:.*)" if AMPL.search(text) else "(?!)")
    tokens: list[Token] = []
    comments = []
    outer: list[tuple[str, int, list[Token]]] = []
    for count, match in enumerate(re.finditer(pattern, text, re.X | re.M)):
        check_count(origin, count, MAX_TOKENS, "words and signs")
        kind, found, end = match.lastgroup or "code", match[0].lstrip(" \t\xa0"), match.end()
        start = end - len(found)
        if kind == "comment":
            comments.append(Token(kind, found, start, end))
        elif kind == "open":
            outer.append((found, start, tokens))
            if len(outer) > MAX_NESTING:
                raise NoTableError(
                    f"{origin} has more than {MAX_NESTING} levels of brackets, which is the limit."
                )
            tokens = []
        elif outer and found == _CLOSERS[outer[-1][0]]:
            bracket, start, before = outer.pop()
            group = Token(bracket, tokens, start, end)
            is_block = (not outer or outer[-1][0] == "{") and _is_block(group, before, bool(outer))
            stop = Token(";", ";", start, start)
            before += [stop, *tokens, stop] if is_block else [group]
            tokens = before
        elif kind == "mark":
            tokens.append(Token(found if found in "\n;,|" else "code", found, start, end))
        elif kind not in ("noise", "bullet"):
            tokens.append(
                Token(kind, _cells(text, start, end, not outer) if kind == "numbers" else found, start, end)
            )
    if outer:
        tokens = [*outer[0][2], Token("unclosed", "", outer[0][1], len(text))]
    return tokens, comments


def _is_block(group: Token, before: list[Token], is_inner: bool) -> bool:
    """Whether the brackets hold statements, as a function's body and [p=4,7] do, and are no value."""
    last = next((token.kind for token in reversed(before) if token.kind != "\n"), "," if is_inner else ";")
    starts_line = not before or before[-1].kind in "\n;"
    if last in ("sign", ",") and not (starts_line and group.kind == "["):
        return False
    holds = any(token.kind == "sign" and token.value in ("=", ":=", "<-") for token in group.value)
    if group.kind == "{":
        return holds or any(token.kind == ";" for token in group.value)
    return holds and (starts_line if group.kind == "[" else last == "numbers")


def _cells(text: str, start: int, end: int, is_bare: bool) -> list[str]:
    """Commas separate, unless something else does so already: "4,5 2,5" and "4,5;2,5" are two numbers."""
    run = text[start:end]
    if re.search(r"\d,\d", run) and not re.search(r",\d+,\d", run):
        around = text[max(0, start - 3) : end + 3]
        if re.search(r"\d(,? +|; ?)\d", around if is_bare else "") or (" " in run and ", " not in run):
            return [cell.rstrip(",") for cell in run.split()]
    return list(map(Numeral, re.sub("[_fFL]", "", run).replace(",", " ").split()))
