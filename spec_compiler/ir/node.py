"""The base of every IR node."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, InstanceOf

from spec_compiler.diagnostics import Span


class Node(BaseModel):
    # Schemas are built on first use, so a run pays only for the nodes that its spec has.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def but(self, **changes: Any) -> Self:
        """A copy with some fields changed. Their names are checked, but not their values."""
        if not changes.keys() <= self.__dict__.keys():
            unknown = ", ".join(sorted(changes.keys() - self.__dict__.keys()))
            raise TypeError(f"{type(self).__name__} has no field {unknown}")
        return self.model_copy(update=changes)


class Located(Node):
    span: InstanceOf[Span]
