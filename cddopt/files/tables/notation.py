"""Named values in any notation. The text is scanned, and never run.

Python, C, Java, MiniZinc, MATLAB, R, AMPL, GAMS, OPL and lines of `name: value` differ only in punctuation.
`scan` brings them all into one form: names, each followed by numbers, keyed numbers or tuples.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from .decoding import without_repeats
from .headers import meaning
from .tokens import AMPL, Token, tokens_of

COMMENT_SIGN = "#"
COMPUTED = "is worked out or changed by the program, which is not run. Write out its values, once."
CUT_OFF = "has no closing bracket or semicolon. It may be cut off."
_UNEVEN = "is not one value for each job, and may change the problem. Mend it, or remove it."
_CONSTANTS = {"true": True, "false": False, "null": None, "none": None, "nothing": None, "nil": None}
_CONTAINER = re.compile(
    r"(\w+\.)*((as|int|double)?(array|list)+(of)?|tuple|(ordered|multi)?dict|(data)?frame|series|c|of|float)(<>)?",
    re.I,
)
_TYPE = (
    r"(?:const|static|final|let|var|val|auto|local|int|long|short|double|float|unsigned|integer|real|\w+_t)\b"
)
_DECLARED = re.compile(rf"(?:.*?\b{_TYPE}|.*?(?:>|\[\]|\}})(?= )).*?([^\W\d]\w*) ?(?:\[[^\[\]]*\] ?)*", re.S)
_ANNOTATION = re.compile(rf"{_TYPE}|[&\[]|np\.|(?i:list|dict|tuple|sequence|vec|array|number|final)\b")
_GAMS = re.compile(
    r"^[ \t]*+(set|parameter|scalar|table)s?\s++(?=\w++(?:\(|[^\n;=:/]*+/))"
    r"((?:(?!^[ \t]*+(?:set|parameter|scalar|table|variable|equation)s?\b)[^;])*+);?",
    re.I | re.M,
)
_GAMS_ITEM = re.compile(
    r"""(\w++)(?:\([^()\n]*+\))?((?:"[^"\n]*"|'[^'\n]*'|[^/\n])*+)(?:(\s*+)/([^/]*+)/)?,?"""
)


class Code(str):
    """An operator or a call among the values, such as "->", "*" or "len(p)"."""

    __slots__ = ()


class Lines(list[list[Any]]):
    """Values that only line ends part into rows: a table, or one list that was wrapped."""


@dataclass(frozen=True)
class Entry:
    """A name and what follows it.

    The value is as `parse_json` would give it: a number (a `Numeral`, or a plain cell such as "4,5"), a word,
    None, or a list or dict of those. Several values in a row are a list, and no value is an empty one.
    """

    name: str  # without a declaration's type; empty for values that have no name, and for a comment
    value: Any
    line: int
    text: str  # as it is written
    sign: str = ""  # what follows the name, such as "=", ":" or nothing; COMMENT_SIGN for a comment
    fault: str = ""  # why the value cannot be taken as data: the rest of a sentence about the name
    default: Any = None  # for the keys that the value lacks


def scan(text: str, origin: str) -> list[Entry]:
    """Return the entries in the order of the text. Each of its numbers is in some entry's `text`."""
    scanner = _Scanner(_without_gams(text), origin)
    tokens, comments = tokens_of(scanner.text, origin)
    remarks = [
        Entry("", [], scanner.line(x), x.value, COMMENT_SIGN) for x in comments if x.value.strip("/*. \n")
    ]
    return sorted([*scanner.statements(tokens), *remarks], key=lambda entry: entry.line)


def _without_gams(text: str) -> str:
    """Give GAMS's declarations AMPL's punctuation, on the same lines."""

    def item(kind: str, match: re.Match[str]) -> str:
        name, words, space, values = match.groups("")
        return f"{kind} {name}{words.strip() and f' /*{words}*/'}{space} := {values.replace('=', ' ')};"

    def declaration(match: re.Match[str]) -> str:
        kind, body = match[1].lower(), match[2]
        start = "\n" * text.count("\n", match.start(), match.start(2))
        if kind != "table":
            return start + _GAMS_ITEM.sub(partial(item, "set" if kind == "set" else "param"), body)
        title, header, rows = re.split(r"(?<=\S)[ \t]*+(?=\n)", f"{body}\n.\n.\n", maxsplit=2)
        rows = rows.removesuffix("\n.\n.\n")
        # A blank cell would move the cells after it.
        is_even = {len(row.split()) - 1 for row in rows.split("\n")} <= {len(header.split()), -1}
        name, _, words = title.partition("(")
        return f"{start}param {name} /*{words}*/ :{header} := {'' if is_even else '()'}{rows};"

    if AMPL.search(text) or not any("/" in x[2] or "(" in x[2] for x in _GAMS.finditer(text)):
        return text
    text = re.sub(r"(?ims)^\$ontext(.*?)^\$offtext", r"/*\1*/", text)
    text = re.sub(r"(?m)^[*$]", "# ", text)
    return _GAMS.sub(declaration, text)


def _has_code(value: Any) -> bool:
    items = list(value.values()) if isinstance(value, dict) else value
    return any(map(_has_code, items)) if isinstance(items, list) else isinstance(value, Code)


def _one_value(rows: list[list[Any]], by_line: bool) -> Any:
    if len(rows) > 1 and max(map(len, rows)) > 1:
        return Lines(rows) if by_line else rows
    return [item for row in rows for item in row]


class _Scanner:
    def __init__(self, text: str, origin: str) -> None:
        self.text, self.origin, self.is_ampl = text, origin, bool(AMPL.search(text))
        self.line_ends = [match.start() for match in re.finditer("\n", text)]

    def line(self, token: Token) -> int:
        return bisect_left(self.line_ends, token.start) + 1

    def source(self, tokens: list[Token]) -> str:
        return self.text[tokens[0].start : tokens[-1].end].strip() if tokens else ""

    def statements(self, tokens: list[Token]) -> Iterator[Entry]:
        """A statement ends at a semicolon, or with its line unless more of its values follow."""
        statement: list[Token] = []
        is_open = False  # its first line ended without a value
        for at, token in enumerate(tokens):
            is_declared = self.is_ampl and bool(statement) and statement[0].value in ("param", "set")
            if token.kind == "\n" and statement and not is_declared:
                following = [x for x in tokens[at + 1 : at + 12] if x.kind != "\n"]
                is_open = is_open or statement[-1].kind == "sign" or self._is_heading(statement)
                goes_on = is_open or statement[-1].kind in (",", "code")
                if goes_on and following and self._continues(statement, following):
                    statement.append(token)
                    continue
            is_between = [x.kind for x in tokens[at - 1 : at + 2]] == ["numbers", ";", "numbers"]
            if is_between and not is_declared:
                statement.append(token._replace(kind=","))
            elif token.kind == ";" or (token.kind == "\n" and not is_declared):
                yield from (
                    self._declared(statement) if is_declared else self._entries(statement, nested=False)
                )
                statement, is_open = [], False
            elif token.kind != "\n":
                statement.append(token)
        if self.is_ampl and statement and statement[0].value in ("param", "set"):
            yield from (replace(entry, fault=CUT_OFF) for entry in self._declared(statement))
        else:
            yield from self._entries(statement, nested=False)

    def _is_heading(self, tokens: list[Token]) -> bool:
        inner = tokens[0].value if len(tokens) == 1 and tokens[0].kind == "[" else tokens
        inner = inner[0].value if len(inner) == 1 and inner[0].kind == "[" else inner
        return bool(inner) and inner[0].kind == "word" and all(x.kind in ("word", "(") for x in inner)

    def _continues(self, statement: list[Token], following: list[Token]) -> bool:
        first = following[0]
        if first.kind in ("[", "(", "{"):
            return statement[-1].kind in ("sign", ",", "\n", "[", "(", "{") and not self._is_heading([first])
        is_key = len(following) > 1 and following[1].kind == "sign"
        return first.kind == "numbers" and not is_key

    def _entries(self, tokens: list[Token], nested: bool) -> Iterator[Entry]:
        """Cut at each sign. The name is what stands just before it, and the rest is the value before."""
        head: list[Token] = []
        sign, start = "", 0
        for at, token in enumerate(tokens):
            if token.kind != "sign":
                continue
            between = tokens[start:at]
            written = "" if nested else self.source(between)[:200]
            if token.value == ":" and not sign and re.fullmatch(rf"(.* of )?(par )?{_TYPE}", written):
                continue  # "int: n = 6"
            if sign == ":" and token.value == "=" and _ANNOTATION.match(written):
                sign, start = "=", at + 1  # "n: int = 6"
                continue
            is_typed = not sign and _DECLARED.fullmatch(written)
            cut = 0 if is_typed else self._name_start(between, bool(sign), nested)
            if sign or cut:
                yield self._entry(head, sign, between[:cut])
            head, sign, start = between[cut:], token.value.replace(" ", ""), at + 1
        if sign or tokens:
            yield self._entry(head, sign, tokens[start:])

    def _name_start(self, tokens: list[Token], after_value: bool, nested: bool) -> int:
        cut = len(tokens) - 1
        while cut > 0 and tokens[cut].kind in "([" and tokens[cut - 1].kind in ("word", "(", "["):
            cut -= 1
        last = cut
        joins = ("word",) if after_value else ("word", ",")  # as in "jobs, p, w = ..."
        while not nested and cut > 0 and tokens[cut - 1].kind in joins:
            if tokens[cut - 1].value[-1].isdigit():
                break
            cut -= 1
        if after_value and not cut:  # only the words can tell where the value ends
            starts = range(max(0, last - 4), last)
            return next((at for at in starts if meaning(self.source(tokens[at:])).role), max(0, last))
        return max(0, cut + (cut < last and tokens[cut].kind == ","))

    def _entry(self, head: list[Token], sign: str, tokens: list[Token]) -> Entry:
        whole = [*head, *tokens] or [Token("word", "", 0, 0)]
        if not sign:
            first = next((at for at, x in enumerate(tokens) if x.kind == "\n"), len(tokens))
            words = next((at for at, x in enumerate(tokens) if x.kind != "word"), len(tokens))
            is_typed = tokens[-1].kind in "({" and bool(_DECLARED.fullmatch(self.source(tokens[:-1])[:200]))
            if (
                is_typed and tokens[-1].kind == "("
            ):  # a function, or a constructor as in "vector<int> w(6, 1)"
                is_typed = any(x.kind == "numbers" for x in tokens[-1].value)
                tokens = [*tokens[:-1], tokens[-1]._replace(kind="code", value="()")] if is_typed else tokens
            is_list = words < len(tokens) and tokens[words].kind not in ("numbers", "\n")
            cut = first if self._is_heading(tokens[:first]) else 0 if is_list else words
            cut = len(tokens) - 1 if is_typed else cut
            head, tokens = tokens[:cut], tokens[cut:]
        name = self.source(head)
        declared = _DECLARED.fullmatch(name[:200])
        name = declared[1] if declared else name.strip("[]") if name[:1] == "[" else name.strip("\"'.")
        value = _one_value(self._rows(tokens, "\n"), by_line=True)
        value = value[0] if len(value) == 1 else value
        fault = COMPUTED if sign[:1] in tuple("+-*/") or _has_code(value) else ""
        fault = CUT_OFF if whole[-1].kind == "unclosed" else fault
        return Entry(name, value, self.line(whole[0]), self.source(whole), sign, fault)

    def _rows(self, tokens: list[Token], ends: str) -> list[list[Any]]:
        rows: list[list[Any]] = [[]]
        for at, token in enumerate(tokens):
            before = tokens[at - 1] if at else token
            if token.kind in ends and before.kind != ",":
                rows.append([])
            elif token.kind == "numbers":
                rows[-1] += token.value
            elif token.kind == "string":
                rows[-1].append(re.sub(r"\\(.)", r"\1", token.value[1:-1]))
            elif token.kind == "word" and token.value not in ("for", "if", "lambda"):
                rows[-1].append(_CONSTANTS.get(token.value.lower(), token.value))
            elif token.kind in "([{<" and before.kind == "word" and before.end == token.start:
                rows[-1][-1] = self._call(before, token)
            elif token.kind in "([{<":
                rows[-1].append(self._group(token))
            elif token.kind not in "\n;,|":
                rows[-1].append(Code(token.value))
        return [row for row in rows if row]

    def _call(self, function: Token, group: Token) -> Any:
        """A container's call stands for its contents, and a record's for a tuple."""
        is_container = _CONTAINER.fullmatch(function.value) and group.kind == "("
        is_record = re.fullmatch(
            r"(?i)(\w*(job|task|order|instance|problem|struct|tibble)\w*)", function.value
        )
        if not is_container and not (is_record and group.kind in "({"):
            return Code(self.source([function, group]))
        value = self._group(group)
        is_wrapped = isinstance(value, list) and len(value) == 1 and is_container
        return (
            value[0]
            if is_wrapped and (function.value == "float" or isinstance(value[0], list | dict))
            else value
        )

    def _group(self, group: Token) -> Any:
        if not any(token.kind == "sign" for token in group.value):
            is_matrix = any(token.kind in ";|" for token in group.value)
            rows = self._rows(group.value, ";|" if is_matrix else "\n")
            return _one_value(rows, by_line=not is_matrix)
        entries = self._entries([token for token in group.value if token.kind != "\n"], nested=True)
        pairs = (
            (x.name if x.sign else "data" if isinstance(x.value, list | dict) else "job", x.value)
            for x in entries
        )
        found = without_repeats(self.origin, pairs)
        found.pop("dtype", None)
        return found["data"] if list(found) == ["data"] and group.kind == "(" else found

    def _declared(self, tokens: list[Token]) -> Iterator[Entry]:
        """In AMPL's statements, a key stands before its values with nothing to mark it."""
        cut = next((at for at, x in enumerate(tokens) if x.kind == "sign" and x.value != ":"), len(tokens))
        head = [x for x in tokens[1:cut] if x.kind not in "{["]
        words = [
            cell for x in head for cell in (x.value if x.kind == "numbers" else [str(x.value).strip("'\"")])
        ]
        at = words.index("default") if "default" in words[:-1] else len(words)
        is_formula = any(x.kind == "code" for x in head) and words[at + 2 : at + 3] in (
            ["*"],
            ["/"],
            ["+"],
            ["-"],
        )
        default = " ".join(words[at + 1 :]) if is_formula else [*words[at + 1 :], None][0]
        words = words[:at] + words[at + 2 :]
        entry = Entry(
            [*words, ""][0].strip(":"), [], self.line(tokens[0]), self.source(tokens), ":=", "", default
        )
        cells = [cell for row in self._rows(tokens[cut + 1 :], ";") for cell in row]
        body = [x[0] if isinstance(x, list) and len(x) == 1 else default if x == "." else x for x in cells]
        names = words[len(words) - words[::-1].index(":") :] if ":" in words else [entry.name]
        keys = body[:: len(names) + 1]
        if _has_code(body) or tokens[0].value == "set" or (len(body) < 2 and ":" not in words):
            value = body[0] if len(body) == 1 and tokens[0].value != "set" else body
            yield replace(entry, value=value, fault=COMPUTED * _has_code(body))
        elif (
            len(body) % (len(names) + 1)
            or any(type(x) is list for x in body)
            or len(set(map(str, keys))) < len(keys)
        ):
            yield replace(entry, value=body, fault=_UNEVEN)
        else:
            columns = {
                x: dict(zip(map(str, keys), body[at :: len(names) + 1], strict=True))
                for at, x in enumerate(names, 1)
            }
            if ":" not in words or not entry.name or any(meaning(x).role == "p" and x != "P" for x in names):
                yield from (replace(entry, name=name, value=value) for name, value in columns.items())
            else:
                yield replace(
                    entry, value={key: {x: columns[x][key] for x in names} for key in map(str, keys)}
                )
