"""Refusing an option that is given twice, where only the last would count."""

from typing import Any

from typer import BadParameter
from typer.core import TyperCommand


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        taking = {
            flag: option
            for option in self.params
            for flag in option.opts
            if flag.startswith("-") and not getattr(option, "is_flag", False)
        }
        given: dict[object, str | None] = {}
        words = iter(args)
        for word in words:
            if word == "--":
                break
            flag, equals, value = (
                word.partition("=") if word.startswith("--") else (word[:2], word[2:], word[2:])
            )
            if (option := taking.get(flag)) is not None:
                value_given = value if equals else next(words, None)
                if given.setdefault(option, value_given) != value_given and not option.multiple:
                    raise BadParameter(
                        "it is given twice, and takes one value", ctx, param_hint=flag
                    )
        return super().parse_args(ctx, args)
