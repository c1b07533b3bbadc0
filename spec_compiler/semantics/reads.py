"""A set's or a param's `from`, with the words after it."""

from collections.abc import Iterable, Sequence

from spec_compiler.diagnostics import SpecError, error
from spec_compiler.diagnostics.phrases import counted, did_you_mean, listing
from spec_compiler.ir.tables import COMBINING, PERIOD_UNITS, FromTable, FromTables
from spec_compiler.semantics.context import Context
from spec_compiler.semantics.scope import SetSymbol, Use, ValueSymbol, duplicate
from spec_compiler.syntax import tree
from spec_compiler.syntax.builder import unquote
from spec_compiler.syntax.tree import Word


def param_table(node: tree.From, symbol: ValueSymbol, context: Context) -> FromTable:
    read, *others = node.reads
    if others:
        hint = "read each table into a param of its own, and join them in a third"
        raise error("misplaced", others[0].span, "a param is read from one table", hint)
    phrases = _by_word(read.phrases)
    if "by" in phrases:
        raise misplaced_by(phrases["by"])
    roots = [index.root for index in symbol.domain.indices]
    across, counts = None, (1, len(roots) + 1)
    if "across" in phrases:
        across, counts = (
            _across(phrases["across"][0], roots, symbol, context),
            (len(roots) - 1,) * 2,
        )
    keyed = [*roots, *filter(None, [symbol.root])]
    return _table(read, counts, symbol.name, context).but(
        span=node.span,
        across=across,
        combine=_combine(phrases["combine"], symbol, context) if "combine" in phrases else None,
        **_sifting(read.phrases, keyed, symbol.name, context),
    )


def set_tables(node: tree.From, symbol: SetSymbol, context: Context) -> FromTables:
    """`across` belongs to the table before it. The other words hold for all the tables."""
    shared = [p for read in node.reads for p in read.phrases if p.word.text != "across"]
    phrases, is_root = _by_word(shared), symbol.roots == (symbol.name,)
    if "combine" in phrases:
        hint = "remove it: a set takes a repeated key once"
        raise error("misplaced", phrases["combine"][0].span, "only a param's rows combine", hint)
    if "by" in phrases and not (is_root and symbol.time):
        raise misplaced_by(phrases["by"])
    if is_root and (words := phrases.get("skip") or phrases.get("overdue")):
        hint = "to leave rows out, give the table a condition: `table NAME { where ... }`"
        message = f"the table gives `{symbol.name}` its members, so none is outside it"
        raise error("misplaced", words[0].span, message, hint)
    sifting = _sifting(shared, symbol.roots, symbol.name, context)

    def part(read: tree.Read) -> FromTable:
        span = node.span.to(read.span) if read is node.reads[0] else read.span
        across = _by_word(read.phrases).get("across")
        if across is not None:
            _own_header(across[0], symbol, context)
        counts = (0 if across else len(symbol.roots),) * 2
        table = _table(read, counts, symbol.name, context)
        return table.but(span=span, across=symbol.name if across else None, **sifting)

    by = period_unit(phrases["by"][0]) if "by" in phrases else None
    return FromTables(parts=tuple(context.session.each(part, node.reads)), by=by, span=node.span)


def period_unit(word: Word) -> str:
    if word.text not in PERIOD_UNITS:
        hint = did_you_mean(word.text, PERIOD_UNITS, f"write {listing(PERIOD_UNITS, 'or')}")
        raise error("bad-value", word.span, f"periods cannot go by `{word.text}`", hint)
    return word.text


def misplaced_by(words: Sequence[Word]) -> SpecError:
    hint = 'write `periods Week from orders(due) by week`, or `"2026-03-02".."2026-05-31" by week`'
    return error("misplaced", words[0].span, "`by` makes a root set of periods from dates", hint)


def _by_word(phrases: Iterable[tree.Phrase]) -> dict[str, tuple[Word, ...]]:
    found: dict[str, tree.Phrase] = {}
    for phrase in phrases:
        first, word = found.setdefault(phrase.word.text, phrase), phrase.word
        if first is not phrase and word.text not in ("skip", "overdue"):
            raise duplicate(f"`{word.text}` is given", word.span, first.word.span)
    return {word: phrase.values for word, phrase in found.items()}


def _table(read: tree.Read, counts: tuple[int, int], owner: str, context: Context) -> FromTable:
    if read.columns and len(read.columns) not in counts:
        wanted = " or ".join(map(str, sorted(set(counts))))
        raise error(
            "index-count",
            read.span,
            f"this names {counted(len(read.columns), 'column')}, but `{owner}` takes {wanted}",
            "name the key columns in order, then a param's value column; or the value's alone",
        )
    context.use_table(read.name)
    columns = tuple(map(unquote, read.columns))
    return FromTable(table=unquote(read.name), columns=columns, span=read.span)


def _across(word: Word, roots: Sequence[str], symbol: ValueSymbol, context: Context) -> str:
    across = context.set(word)
    if len(across.roots) > 1 or across.roots[0] not in roots:
        message = f"`{symbol.name}` has no index over `{word.text}`"
        hint = "`across` names the set whose members head the columns"
        raise error("index-type", word.span, message, hint)
    return across.name


def _own_header(word: Word, symbol: SetSymbol, context: Context) -> None:
    found = context.entry(word.text)
    if symbol.roots != (symbol.name,):
        hint = "list the members in a column, or in the spec"
        raise error("misplaced", word.span, "only a root set or a param is read `across`", hint)
    if found is None or found[0] != symbol.name:
        hint = f"write `across {symbol.name.rpartition('.')[2]}`, or leave `across` out"
        raise error("misplaced", word.span, "a set takes only its own members from a header", hint)
    context.session.uses.append(Use(word.span, found[1].statement.name.span, symbol.name))


def _combine(words: Sequence[Word], symbol: ValueSymbol, context: Context) -> str:
    (word,) = words
    if word.text not in COMBINING:
        hint = did_you_mean(word.text, COMBINING, f"write {listing(COMBINING, 'or')}")
        raise error("bad-value", word.span, f"rows cannot be combined by `{word.text}`", hint)
    root = context.scope.set(symbol.root) if symbol.root else None
    ordered = symbol.type == "bool" or (root is not None and (root.time or root.counts))
    if symbol.type not in ("number", "integer") and not (ordered and word.text in ("min", "max")):
        hint = "write `min` or `max`" if ordered else "leave it out: rows that agree count once"
        message = f"the values of `{symbol.name}` have no `{word.text}`"
        raise error("wrong-type", word.span, message, hint)
    return word.text


def _sifting(
    phrases: Sequence[tree.Phrase], roots: Sequence[str], owner: str, context: Context
) -> dict[str, tuple[str, ...]]:
    """The sets after `skip` and after `overdue`."""

    def checked(keyword: str, word: Word) -> str:
        named, remaining = context.set(word), list(roots)
        for root in named.roots:
            if root not in remaining:
                hint = f"name one of its sets: {listing([*dict.fromkeys(roots)], 'or')}"
                message = f"`{owner}` has no key in `{word.text}`"
                raise error("index-type", word.span, message, hint if roots else "remove it")
            remaining.remove(root)
        if keyword == "overdue" and not named.time:
            message = f"only periods can be overdue, and `{word.text}` is a plain set"
            raise error("wrong-type", word.span, message, "declare it with `periods`")
        return named.name

    return {
        keyword: tuple(
            checked(keyword, word)
            for phrase in phrases
            if phrase.word.text == keyword
            for word in phrase.values
        )
        for keyword in ("overdue", "skip")
    }
