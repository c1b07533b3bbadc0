"""The one layout of a spec.

Every word is written as it stands, in order, and every comment stays with its word. Only the white
space is decided here, from the tree alone, so formatting twice changes nothing more.
"""

from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise

from spec_compiler.syntax import tree
from spec_compiler.syntax.layout import Aside, Break, Doc, group, indent, laid_out
from spec_compiler.syntax.tree import Word

LINE, SOFT, HARD, BLANK = Break.LINE, Break.SOFT, Break.HARD, Break.BLANK
Item = Word | tree.Node


def formatted(file: tree.File) -> str:
    """The file must have no syntax error."""
    formatter = _Formatter(file)
    return laid_out([formatter.one_per_line(file.statements), formatter.leading(len(file.words))])


def _text(item: Item) -> str:
    return item.text if isinstance(item, Word) else ""


def _touching(left: Item, right: Item) -> bool:
    calls = (
        _text(right) in ("(", "[") and isinstance(left, Word) and left.type in ("NAME", "STRING")
    )
    closes = _text(right) in (")", "]", ",", ":", "..") or isinstance(right, tree.Type)
    return (
        calls
        or closes
        or _text(left) in ("(", "[", "..")
        or (_text(left), _text(right)) == ("expect", "[")
    )


def _is_short(node: Item) -> bool:
    """A term or an item of which several may share a line."""
    if isinstance(node, tree.Unary | tree.Tuple | tree.Pair):
        return all(map(_is_short, tree.children(node)))
    return isinstance(node, tree.Number | tree.String | tree.Truth) or (
        isinstance(node, tree.Reference) and not node.subscripts
    )


class _Formatter:
    def __init__(self, file: tree.File) -> None:
        self.words = file.words
        self._starts = [word.span[1:3] for word in file.words]
        self._above: dict[int, list[Word]] = defaultdict(list)
        self._trailing: dict[int, Word] = {}
        for comment in file.comments:
            at = bisect_left(self._starts, comment.span[1:3])
            if at and self.words[at - 1].span.line == comment.span.line:
                self._trailing[at - 1] = comment
            else:
                self._above[at].append(comment)

    def _range(self, item: Item) -> tuple[int, int]:
        first = bisect_left(self._starts, item.span[1:3])
        # A type's colon is its own, though its span starts after it.
        return first - isinstance(item, tree.Type), bisect_left(self._starts, item.span[3:5])

    def _items(self, node: tree.Node) -> list[Item]:
        """A node's children, and the words between them."""
        at, end = self._range(node)
        items: list[Item] = []
        for child in sorted(tree.children(node), key=lambda inner: inner.span[1:3]):
            first, last = self._range(child)
            items += [*self.words[at:first], child]
            at = last
        return items + self.words[at:end]

    def leading(self, at: int, blank_first: bool = True, blank_last: bool = True) -> list[Doc]:
        """The comments above a word, with the empty lines among them."""
        comments = self._above.pop(at, [])
        before = self.words[at - 1].span.line if at else 0
        parts: list[Doc] = []
        for comment in comments:
            parts += [BLANK] if comment.span.line > before + 1 and (parts or blank_first) else []
            parts += [HARD, comment.text.rstrip(), HARD]
            before = comment.span.line
        gap = at < len(self.words) and self.words[at].span.line > before + 1
        return [*parts, BLANK] if gap and blank_last and (parts or blank_first) else parts

    def doc(self, item: Item, tight: bool = False) -> Doc:
        """The comments at an item's two ends stand outside it, so that they do not break it."""
        first, end = self._range(item)
        above, trailing = self.leading(first, False, False), self._trailing.pop(end - 1, None)
        if isinstance(item, Word):
            body: Doc = item.span.text[item.span.column - 1 : item.span.end_column - 1]
        else:
            body = self._node(item, self._items(item), tight)
        return [above, body, [Aside(trailing.text.rstrip()), HARD] if trailing else []]

    def one_per_line(self, items: "tuple[tree.Node, ...] | list[Item]") -> Doc:
        return [
            [HARD, self.leading(self._range(item)[0], blank_first=place > 0), self.doc(item)]
            for place, item in enumerate(items)
        ]

    def _spaced(self, items: list[Item]) -> Doc:
        parts = [self.doc(item) for item in items[:1]]
        for left, right in pairwise(items):
            parts += ["" if _touching(left, right) else " ", self.doc(right)]
        return parts

    def _broken(self, items: list[Item], before: tuple[str, ...] = (), fill: bool = False) -> Doc:
        """The items, with a possible line break after each comma and before each given word."""
        runs: list[list[Item]] = [[]]
        for item in items:
            if runs[-1] and (_text(item) in before or _text(runs[-1][-1]) == ","):
                runs.append([])
            runs[-1].append(item)
        first, *others = map(self._spaced, runs)
        return [first, *(group(LINE, run) if fill else [LINE, run] for run in others)]

    def _bracketed(
        self, opening: list[Item], inside: list[Item], closer: Item, how: str = ""
    ) -> Doc:
        head = self._spaced(opening)
        if how == "each":
            body = self._broken(inside, fill=all(_is_short(i) or _text(i) == "," for i in inside))
        else:
            body = group(self._broken(inside, ("for", "else")))
        comments = self.leading(self._range(closer)[0], False, False)
        return group(head, indent(SOFT, body, comments), SOFT, self.doc(closer))

    def _node(self, node: tree.Node, items: list[Item], tight: bool) -> Doc:
        match node:
            case tree.Type():
                return [
                    self.doc(items[0]),
                    [[" ", self.doc(item, tight=True)] for item in items[1:]],
                ]
            case _ if tight:
                return [self.doc(item, tight=True) for item in items]
            case tree.Unary() if node.op.text != "not":
                return [self.doc(item) for item in items]
            case tree.Arithmetic() if node.ops[0].text != "^":
                return [self.doc(items[0]), indent(group(LINE, self._spaced(items[1:])))]
            case tree.Add() | tree.Compare() | tree.Logic():
                fill = isinstance(node, tree.Add) and all(map(_is_short, node.operands))
                return group(self._broken(items, tuple({op.text for op in node.ops}), fill))
            case tree.Conditional() | tree.Union():
                return group(self._broken(items, ("then", "else", "union")))
            case tree.Domain():
                binders = items[: 2 * len(node.binders) - 1]
                listed = group(self._broken(binders, fill=True))
                if node.where is None:
                    return listed
                return group(listed, LINE, self.doc(items[-2]), " ", indent(self.doc(items[-1])))
            case tree.Call() | tree.Aggregate():
                return self._bracketed(items[:2], items[2:-1], items[-1])
            case tree.Group() | tree.Fallback() | tree.Comprehension():
                return self._bracketed(items[:1], items[1:-1], items[-1])
            case tree.Braces() | tree.List():
                return self._bracketed(items[:1], items[1:-1], items[-1], "each")
            case tree.Read():
                # `across` stays with its table, and a line may break before any other word.
                phrases = (phrase for phrase in node.phrases if phrase.word.text != "across")
                at = items.index(first) if (first := next(phrases, None)) else len(items)
                others = (indent(group(LINE, self.doc(item))) for item in items[at:])
                return [self._spaced(items[:at]), *others]
            case tree.Statement():
                return self._statement(node, items)
            case tree.Clause():
                if node.word.text in (">=", "<=", "default"):
                    return [self.doc(items[0]), " ", indent(self.doc(items[1]))]
                return [self.doc(items[0]), indent(group(LINE, self.doc(items[1])))]
        return self._spaced(items)

    def _statement(self, node: tree.Statement, items: list[Item]) -> Doc:
        texts = [*map(_text, items)]
        if isinstance(node, tree.Names):
            return [self.doc(items[0]), " ", indent(self._broken(items[1:], fill=True))]
        end = 1 if isinstance(node, tree.Expect) else 3 if texts[0] == "then" else 2
        if texts[end : end + 1] == ["["]:
            head = [self._bracketed(items[: end + 1], items[end + 1 : end + 2], items[end + 2])]
            end += 3
        else:
            head = [self._spaced(items[:end])]
        if "{" in texts:
            opened = texts.index("{") + 1
            head += [self._follows(items[at - 1], items[at]) for at in range(end, opened)]
            closed = texts.index("}")
            inside = self.one_per_line(items[opened:closed])
            comments = self.leading(self._range(items[closed])[0], bool(inside), False)
            tail = self._spaced(items[closed:])
            return [head, indent(inside, comments), [HARD] if inside else [], tail]
        parts: list[Doc] = []
        for left, item in pairwise(items[end - 1 :]):
            hugs = (
                isinstance(item, tree.Braces | tree.List | tree.Comprehension)
                and _text(left) == "="
            )
            starts_part = isinstance(item, tree.Clause | tree.From) or _text(item) in (
                "within",
                "implies",
            )
            is_value = isinstance(item, tree.Node) and not isinstance(item, tree.Type) and not hugs
            if (isinstance(node, tree.Expect) and is_value) or (
                isinstance(node, tree.Objective) and item is node.within
            ):
                parts += [" ", indent(self.doc(item))]
            elif starts_part or is_value:
                parts.append(indent(group(LINE, self.doc(item))))
            else:
                parts.append(self._follows(left, item))
        return [head, parts]

    def _follows(self, left: Item, item: Item) -> Doc:
        return ["" if _touching(left, item) else " ", self.doc(item)]
