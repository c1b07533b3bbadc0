"""Tables that are kept between solves. A case has a shelf before it needs Polars."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spec_compiler.data.table import Request, Table


class Shelf:
    """The last reading of each table, with all that it rested on. Copies of a case share one."""

    def __init__(self) -> None:
        self._tables: dict[object, tuple[object, Table]] = {}

    def __reduce__(self) -> tuple[type[Shelf], tuple[()]]:
        """In another process, it is empty."""
        return Shelf, ()

    def take(self, request: Request, basis: object) -> Table | None:
        """Give the table, if it was read for the same request from the same files."""
        kept_basis, table = self._tables.get(_place(request), (None, None))
        is_same = table is not None and kept_basis == basis and table.request == request
        return table if is_same else None

    def put(self, table: Table, basis: object) -> None:
        self._tables[_place(table.request)] = (basis, table)


def _place(request: Request) -> object:
    return request.name, request.cells, request.header_rows
