"""Gets each answer from its flag, else from the installer, else from a default."""

import sys
from collections.abc import Callable, Mapping

from drivers import InputError, SunledgerError
from drivers.errors import unknown
from gateway.commissioning.findings import printable

Parser = Callable[[str], str]  # gives the answer in its proper spelling, or raises ValueError


class Asker:
    def __init__(self, interactive: bool) -> None:
        self.interactive = interactive
        self._unanswered: list[str] = []

    def say(self, text: str = "") -> None:
        if self.interactive:
            print(printable(text), file=sys.stderr)

    def ask(self, question: str, flag: str, given: object, parse: Parser, default: str | None = None) -> str:
        """With no default an answer is required; an empty default lets it be left out."""
        if given is not None:
            try:
                return parse(str(given))
            except ValueError as error:
                raise InputError(f"{flag}: {error}") from None
        if not self.interactive:
            if default is None:
                self._unanswered.append(f"  {flag}: {question}")
            return default or ""
        while True:
            print(f"{question}{f' [{default}]' if default else ''}: ", end="", file=sys.stderr, flush=True)
            if not (line := sys.stdin.readline()):
                raise SunledgerError("the input ended; nothing was written")
            if not line.strip() and default is not None:
                return default
            try:
                return parse(line.strip())
            except ValueError as error:
                self.say(f"  {error}")

    def choose(self, question: str, flag: str, given: object, choices: Mapping[str, str], default: str | None) -> str:
        """`choices` maps each answer to its meaning. An answer is given by name, never by a number in a list."""

        def parse(text: str) -> str:
            for choice in choices:
                if choice.lower() == text.replace(" ", "").lower():
                    return choice
            raise ValueError(unknown("answer", text, choices))

        if given is None and self.interactive and any(choices.values()):
            for choice, meaning in choices.items():
                self.say(f"    {choice:<{max(map(len, choices))}}  {meaning}")
        else:
            question = f"{question} ({', '.join(choices)})"
        return self.ask(question, flag, given, parse, default)

    def finish(self) -> None:
        if self._unanswered:
            raise InputError("\n".join(["these answers are needed, and cannot be guessed:", *self._unanswered]))
