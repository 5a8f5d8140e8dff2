"""What a title in a results table says: "GA best cost" is the method GA, a statistic and a quantity."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from ... import families
from ..tables.headers import meaning, words_of
from ..tables.numerals import is_number

KEYS = ("instance", "n", "k", "h", "source", "number")
DETAILS = ("seed", "run", "seconds", "order")
_FACTOR = re.compile(r"(?<![a-z])([nkh])(?: ?[=:] ?|[ _]?)([0-9]{0,18}[.,]?[0-9]{1,18})(?![0-9])", re.I)
_RUN = "runs?|trials?|reps?|repeti[a-z]+|replica[a-z]*|execu[cç][a-zã]+|ejecuci[oó]n|lauf"
_SEED = "seed|semente|semilla"
_WORD = re.compile(
    rf"(?i:{_RUN}|{_SEED})[ _#=]*(?P<run>[0-9]+)|of \d+|\d+ runs|[A-Z]{{2,}}(?![a-z])|[^\W_][^\W_A-Z]*"
)
_KINDS = {
    "best": "best|min|minimum|lowest|melhor|mejor|meilleure?|beste[rs]?|migliore",
    "worst": "worst|max|maximum|highest|pior|peor|pire|schlechteste[rs]?",
    "mean": "mean|avg|ave|aver|average|median|std|stde?v|stddev|sd|sem|var|variance|iqr|sigma|m[eé]di[ao]"
    "|promedio|moyenne|mittel(wert)?|durchschnitt|desvio|μ|±",
    "cost": "costs?|values?|objective|obj|ofv|penalty|claim(ed)?|results?|fitness|twt"
    "|custo|cost[oe]|co[uû]t|kosten|valor",
    # These say nothing alone.
    "": r"total|final|function|found|reported|solution|sol|weighted"
    r"|schedule|sequence|order|of|runs|of \d+|\d+ runs",
}
_KIND = re.compile("|".join(f"[fz]?(?P<_{kind}>{x})(?:cost|obj|value)?" for kind, x in _KINDS.items()), re.I)
_IN_A_NAME = re.compile(
    r"(?i)\W*(best|worst|min|max|mean|average|penalty|value|total)\W*"
    r"(max|min|fit(?!ness)|insert|improv|first|neighbo|slack|field|method|iteration|enumer)[a-z]*\b"
)
_REFERENCE = re.compile(
    r"(?!.*[0-9] opt)(.* )?(opt|optim\w+|bks|ub|upper|known)\b(?! (found|reached|solved))"
)
_ROLES = {
    "k": "k",
    "n": "jobs",
    "instance": "name|case|path|(instan(cia|z|ce)|istanza|problem[ae]|exemplar)s?( no| nr| id)?",
    "number": "no|nr|num|number|numero|i|id|idx|index",
    "source": "(source|method[eo]?|metodo|algorith?m[eo]?|algorithmus|algo?|heuristica?|verfahren"
    "|paper|author|reference|solver)s?( name)?",
    "run": f"({_RUN})( no| nr| number| id| index)?",
    "seed": rf"(.* )?({_SEED})",
    "seconds": r"(?!.*\b(limit|budget|out|start|end|stamp|date|idle|processing|completion)\b)(.*\b(time|cpu"
    r"|runtime|walltime|seconds?|secs?|ms|millis(econds)?|elapsed|duration|tempo|tiempo|temps|(lauf)?zeit)\b.*"
    r"|t( s)?)",
    "order": "((job|jobs|best|final|solution) )*"
    "(order|sequence|seq|permutation|perm|schedule|reihenfolge|se[qc]uencia)",
}
_ROLE = re.compile("|".join(f"(?P<{role}>{pattern})" for role, pattern in _ROLES.items()))
_NO_CLAIM = re.compile(
    r"\b(time|cpu|gaps?|dev|deviation|diff|difference|a?rpd|error|improvement|seeds|runs?|iter|iterations"
    rf"|nodes|{_KINDS['mean']}|lb|lower|(?<!upper )(?<!and )bound|sum|due|status|proof|year|rank|unnamed|job"
    r"|start|end|earliness|notes?|comments?)\b|^(d|total|tardiness|max(imum)? (tard|late)\w+)$"
)
# These are left out only as whole names, since "Tabu, tenure 7" is a method.
_SETTING = re.compile(
    r"((n|no|nb|num|number|total|max|min|initial|final|random|function|fitness|objective|obj|best) ?(of )?)*"
    r"(tau|τ|r|rho|ρ|tf|rdd|alpha|beta|gamma|lambda|mu|theta|epsilon|temp(erature)?|cooling|tenure|elite"
    r"|pop(ulation)?|(tabu|neighbou?rhood|sample|swarm|batch|list)(?= )|mutation|crossover|pm|pc|budget|limit"
    r"|timeout|(tardiness|due ?date) (factor|range|tightness)|tightness|range|reps?|repetitions?|repeats?"
    r"|t ?0|t ?(init(ial)?|start|final|end|min|max)"
    r"|replicat(es?|ions?)|replicas?|trials?|fold|evals?|evaluations?|n?fes?|nfev|iters|gens?|generations?"
    r"|epochs?|steps?|moves?|swaps?|restarts?|calls?|count|hits?|success(es)?|solved|threads?|cores?|workers?"
    r"|mem(ory)?|ram|makespan|cmax|(tardy|late|early) jobs|machines?|itera[a-z]+|execu[a-z]+|ejecuci[a-z]+)"
    r"( ?(size|length|rate|factor|count|limit|prob(ability)?|used|no|number|id|index|to best|[kmg]b|s))*"
)
# "GA evals" is a count, but "GA, 100 evals" and "GA with restarts" are methods.
_COUNT = re.compile(
    r"(?!.*([0-9]|\b(with|without|no) [a-z]+$)).*(evals|evaluations|\b(n?fes?|generations|gens|iters|epochs"
    r"|steps|moves|swaps|restarts|improvements|calls|count|hits|repetitions|reps|trials))"
)


class Column(NamedTuple):
    role: str  # one of KEYS or DETAILS, "value", or empty for a column that claims nothing
    title: str = ""
    factors: Mapping[str, str] = {}  # the instance, n, k, h or run of all its values
    source: str | None = None  # the method
    statistic: str = ""  # best, worst or mean; a spread counts as a mean, since neither is a schedule's cost
    is_cost: bool = False  # by its name alone, as "Best known" is and "VNS" is not

    def __hash__(self) -> int:
        return hash((self.title, self.source, *self.factors.values()))


@lru_cache(maxsize=2**14)
def key_of(title: str | None) -> str:
    return " ".join(words_of((title or "")[:200]))


def is_reference(title: str | None) -> bool:
    """Whether the title speaks of the optimum or the best known cost, which are no method's results."""
    return bool(_REFERENCE.match(key_of(title)))


def factors_in(cell: str) -> tuple[dict[str, str], str]:
    """Split a text such as "VNS, h = 0.2" into its factors and the rest."""
    if len(cell) > 200 or is_number(cell):
        return {}, cell
    found = {key.lower(): value for key, value in _FACTOR.findall(cell)}
    return found, _FACTOR.sub("", cell).strip(" ,;:()[]_-") if found else cell


@lru_cache(maxsize=2**14)
def described(title: str) -> Column:
    """Take the words for a statistic, a cost or a run from both ends of a title. The rest is the method."""
    words = list(_WORD.finditer(title[:200]))
    start, end, kinds, run = 0, len(title), set(), dict[str, str]()
    for side in (-1,) if _IN_A_NAME.match(title) else (-1, 0):
        while words and (words[side]["run"] or (kind := _KIND.fullmatch(words[side][0]))):
            word = words.pop(side)
            run |= {"run": word["run"]} if word["run"] else {}
            kinds.add("run" if word["run"] or not kind else str(kind.lastgroup)[1:])
            start, end = (start, word.start()) if side else (word.end(), end)
    if is_reference(title) and "mean" not in kinds:
        return Column("value", title, source=title, is_cost=True)
    rest = title[start:end].lstrip(" _-:,./)]").rstrip(" _-:,./([")
    rest = re.sub(r"^[(\[]([^()\[\]]*)[)\]]?$", r"\1", rest) if kinds - {""} else title
    statistic = next((kind for kind in ("mean", "worst", "best") if kind in kinds), "")
    is_bare = not key_of(rest) or key_of(rest) in ("z", "f", "f x", "z x")
    is_cost = bool(kinds & {"cost", "best", "worst"}) or (is_bare and not kinds)
    return Column("value", title, run, None if is_bare else rest, statistic, is_cost)


@lru_cache(maxsize=2**14, typed=True)
def column_of(cell: str) -> Column:
    if is_number(cell):
        is_factor = re.fullmatch(r"0?[.,][0-9]+", cell)
        return Column("value", cell, {"h": cell}, is_cost=True) if is_factor else Column("numeral", cell)
    if re.fullmatch(r"\S+\.(csv|txt|json|dat|xlsx)", cell[:200]) or families.expand(cell[:200].lower()):
        return Column("value", cell, {"instance": cell}, is_cost=True)
    factors, rest = factors_in(cell)
    key, named, own = key_of(rest), meaning(rest).role, described(rest)
    role = str(match.lastgroup) if (match := _ROLE.fullmatch(key)) else "number" * (rest == "#")
    role = named if named in ("n", "h", "instance") and key != "k" else role
    if role in KEYS and not factors:
        return Column(role, cell)
    own = own._replace(title=cell, factors={**own.factors, **factors})
    if role in DETAILS:
        return own._replace(role=role, is_cost=False)
    name = key_of(own.source)
    is_setting = _COUNT.fullmatch(key) or _SETTING.fullmatch(key) or _SETTING.fullmatch(name)
    is_other = _NO_CLAIM.search(name) or rest.startswith("#") or "%" in rest or own.statistic == "mean"
    return own._replace(role="") if is_setting or is_other or not (key or factors) else own
