"""What cddopt raises when it is given something that it cannot take."""


class InputError(ValueError):
    """Bad input. The message is one line that names the cause."""


class InfeasibleError(InputError):
    """A schedule breaks a rule of its instance. The message names the rule."""


class JobError(InputError):
    """One job's data are at fault. `job` counts from 1, and a reader can name its row instead."""

    def __init__(self, job: int, fault: str) -> None:
        super().__init__(job, fault)
        self.job, self.fault = job, fault

    def __str__(self) -> str:
        return f"Job {self.job}: {self.fault}"


class TooLargeError(InputError):
    """A method would need more memory or precision than there is. The message names an alternative."""


def printable(text: object) -> str:
    """Return text without line breaks or terminal control codes."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def path_end(path: str, width: int = 80) -> str:
    """Return at most so many characters of a path: its end, which tells most."""
    return path if len(path) <= width else f"...{path[3 - width :]}"


def quote(value: object, width: int = 40) -> str:
    """Return a user's text in quotes, on one short line, for use in a message."""
    try:
        text = str(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        text = "a huge number"
    shown = printable(text[:width])
    return f'"{shown}..."' if len(text) > width else f'"{shown}"'
