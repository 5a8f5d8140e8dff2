"""Check a cddopt certificate, believing no number in it.

    python checker.py CERTIFICATE.json...

It needs only Python, NumPy and the folder `checks`, and shares no code with the methods that it checks.
A proof's prices and steps can be anything: bad ones give a weak bound, never a false one.

Start reading at `checks/claims.py`. `checks/__init__.py` says which files each kind of proof uses.
The argument is in docs/methods/certificates.md, and the exact rules in docs/reference/certificate-format.md.
"""

import sys
from pathlib import Path

if __package__ or not Path(__file__).with_name("checks").is_dir():  # inside cddopt, or copied alone
    from cddopt.certificate.checks.claims import check
    from cddopt.certificate.checks.reading import CertificateError, Exact, UnreadableError, load, text
else:
    sys.path.insert(0, str(Path(__file__).parent))
    from checks.claims import check  # type: ignore[no-redef]
    from checks.reading import CertificateError, Exact, UnreadableError, load, text  # type: ignore[no-redef]


def verdict(cost: Exact | None, bound: Exact | None) -> str:
    if bound is None:
        return "no schedule exists"
    found = "no schedule" if cost is None else f"cost {text(cost)}"
    return f"{'optimal' if cost == bound else 'valid'}, {found}, bound {text(bound)}"


def main(paths: list[str]) -> int:
    """Print one line per file. Return 0 if all pass, 1 if one is rejected, 2 if one cannot be read."""
    if not paths:
        print("Usage: python checker.py CERTIFICATE.json...")
    status = 0 if paths else 2
    for path in paths:
        try:
            print(f"{path}: {verdict(*check(load(Path(path))))}")
        except CertificateError as error:
            print(f"{path}: REJECTED: {error}")
            status = max(status, 1)
        except UnreadableError as error:
            print(f"{path}: cannot be checked: {error}")
            status = 2
    return status


if __name__ == "__main__":
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would load it for nothing, and slowly.
    sys.exit(main(sys.argv[1:]))
