"""The real server, driven over its standard input and output."""

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

import spec_compiler
from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.lsp.colours import KINDS
from spec_compiler.lsp.keywords import MEANINGS
from spec_compiler.syntax.scanner import literals
from tests.support import SCM

pytestmark = pytest.mark.asyncio(loop_scope="module")

SETS = """unit kg
set Item = {bolt, "🔩"}
periods Week = 1..2
## Was die Läden wollen.
param größe[Item]: kg from items
"""
# The emoji is two UTF-16 units and one character, so every column after it differs between them.
MAIN = """import "parts/sets.scm"
data "data"
var make[Item, Week]: integer kg
constraint enough[i in Item, t in Week where i != "🔩"]: make[i, t] >= größe[i]
stock held[i in Item, t in Week] { inflow make[i, t] backlog 5 }
minimize cost: sum(make["🔩", t] + größe["🔩"] for t in Week) + sum(held.backlog)
scenario big { param größe[i in Item] = 2 * größe[i] }
"""


@pytest_lsp.fixture(
    scope="module", loop_scope="module", config=ClientServerConfig(server_command=[*SCM, "lsp"])
)
async def client(lsp_client: LanguageClient):
    capabilities = client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities=capabilities))
    yield
    await lsp_client.shutdown_session()


def units(text):
    return len(text.encode("utf-16-le")) // 2


class Editor:
    def __init__(self, client, folder):
        self.client, self.folder, self.texts = client, folder, {}

    def uri(self, name):
        return (self.folder / name).as_uri()

    def document(self, name):
        return lsp.TextDocumentIdentifier(self.uri(name))

    async def write(self, text, name="main.scm"):
        """Gives that file's diagnostics."""
        if name in self.texts:
            changed = lsp.VersionedTextDocumentIdentifier(version=2, uri=self.uri(name))
            change = lsp.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(changed, [change]))
        else:
            item = lsp.TextDocumentItem(self.uri(name), "scm-spec", 1, text)
            self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
        self.texts[name] = text
        await self.outline(name)  # answered after the diagnostics have been sent
        return list(self.client.diagnostics[self.uri(name)])

    async def outline(self, name="main.scm"):
        return await self.client.text_document_document_symbol_async(
            lsp.DocumentSymbolParams(self.document(name))
        )

    def at(self, marked, name="main.scm"):
        """The place of the `|` in a piece of the text."""
        text = self.texts[name]
        lines = text[: text.index(marked.replace("|", "")) + marked.index("|")].split("\n")
        return {
            "text_document": self.document(name),
            "position": lsp.Position(len(lines) - 1, units(lines[-1])),
        }

    def source(self, uri):
        name = uri.removeprefix(self.folder.as_uri() + "/")
        return name, self.texts.get(name) or (self.folder / name).read_text("utf-8")

    def split(self, text, place):
        lines = text.split("\n")
        raw = text.encode("utf-16-le")
        start, end = (
            2 * (units("\n".join([*lines[: p.line], ""])) + p.character)
            for p in (place.start, place.end)
        )
        return [part.decode("utf-16-le") for part in (raw[:start], raw[start:end], raw[end:])]

    def shown(self, location):
        name, text = self.source(location.uri)
        return name, location.range.start.line + 1, self.split(text, location.range)[1]

    def edited(self, uri, edits):
        name, text = self.source(uri)
        for edit in sorted(
            edits, key=lambda e: (e.range.start.line, e.range.start.character), reverse=True
        ):
            before, _, after = self.split(text, edit.range)
            text = before + edit.new_text + after
        return name, text

    async def hover(self, marked):
        return (
            await self.client.text_document_hover_async(lsp.HoverParams(**self.at(marked)))
        ).contents.value

    async def rename(self, marked, new):
        done = await self.client.text_document_rename_async(
            lsp.RenameParams(**self.at(marked), new_name=new)
        )
        return dict(self.edited(uri, edits) for uri, edits in done.changes.items())


@pytest.fixture
def editor(client, project):
    project.file("parts/sets.scm", SETS)
    project.file("main.scm", MAIN)
    project.file("data/items.csv", "item,größe\nbolt,3\n🔩,4\n")
    return Editor(client, project.folder)


async def test_diagnostics_while_typing(editor):
    assert await editor.write(MAIN) == []
    (found,) = await editor.write(MAIN.replace(">= größe", ">= gröse"))
    assert (found.code, editor.split(editor.texts["main.scm"], found.range)[1]) == (
        "unknown-name",
        "gröse",
    )
    assert "did you mean `größe`" in found.message
    assert await editor.write(MAIN) == []


async def test_an_imported_file_is_checked_as_part_of_its_spec(editor):
    assert await editor.write(SETS, "parts/sets.scm") == []
    await editor.write(SETS.replace("Week", "Month"), "parts/sets.scm")
    assert [found.code for found in editor.client.diagnostics[editor.uri("main.scm")]] == [
        "unknown-name"
    ]


async def test_data_errors_come_on_save(editor, project):
    project.file("data/items.csv", "item,größe\nbolt,3\n🔩,many\n")
    assert await editor.write(MAIN) == []
    editor.client.text_document_did_save(lsp.DidSaveTextDocumentParams(editor.document("main.scm")))
    while not (found := editor.client.diagnostics[editor.uri("parts/sets.scm")]):
        await editor.client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    assert (found[0].code, found[0].range.start.line) == ("bad-cell", 4)
    assert editor.shown(found[0].related_information[0].location) == ("data/items.csv", 3, "many")


async def test_hover(editor):
    await editor.write(MAIN)
    text = await editor.hover(">= |größe")
    assert "param größe[Item]: kg" in text and "Was die Läden wollen." in text
    assert "var make[Item, Week]: integer kg" in await editor.hover('"🔩"]: mak|e')
    assert "t in Week" in await editor.hover('make["🔩", |t]')
    assert "held.backlog[Item, Week]" in await editor.hover("held.back|log")


async def test_definition_across_imports(editor):
    await editor.write(MAIN)

    async def target(marked):
        return editor.shown(
            await editor.client.text_document_definition_async(
                lsp.DefinitionParams(**editor.at(marked))
            )
        )

    assert await target(">= |größe") == ("parts/sets.scm", 5, "größe")
    assert await target('make["🔩", |t]') == ("main.scm", 6, "t")
    assert await target("parts/|sets") == ("parts/sets.scm", 1, "")


async def test_references(editor):
    await editor.write(MAIN)
    params = lsp.ReferenceParams(context=lsp.ReferenceContext(True), **editor.at(">= |größe"))
    found = [
        editor.shown(own) for own in await editor.client.text_document_references_async(params)
    ]
    assert found == [
        *(("main.scm", line, "größe") for line in (4, 6, 7, 7)),
        ("parts/sets.scm", 5, "größe"),
    ]


async def test_rename_keeps_the_meaning_and_the_tables(editor, project):
    await editor.write(MAIN)
    before = spec_compiler.load("main.scm").solve(scenario="big").objective
    texts = await editor.rename(">= |größe", "size")
    assert texts["main.scm"] == MAIN.replace("größe", "size")
    assert "param size[Item]: kg from items(größe)" in texts["parts/sets.scm"]
    assert await editor.rename("stock he|ld", "kept") == {"main.scm": MAIN.replace("held", "kept")}
    assert (await editor.rename('make["🔩", |t]', "u"))["main.scm"] == MAIN.replace(
        't] + größe["🔩"] for t in', 'u] + größe["🔩"] for u in'
    )
    for name, text in texts.items():
        project.file(name, text)
    assert spec_compiler.load("main.scm").solve(scenario="big").objective == before


@pytest.mark.parametrize(
    ("marked", "new"),
    [
        (">= |größe", "make"),
        (">= |größe", "where"),
        (">= |größe", "a b"),
        ("größe[|i]", "t"),
        ("held.back|log", "owed"),
        ("make[|Item", "Part"),
    ],
)
async def test_a_rename_that_would_break_something_is_refused(editor, marked, new):
    await editor.write(MAIN)
    with pytest.raises(JsonRpcException):
        await editor.rename(marked, new)


async def test_a_centre_is_renamed_wherever_it_qualifies_a_name(editor):
    text = "centre a { var x minimize c: x }\ncentre b { receive r = a.x var y >= r }\nexpect a.c.local == a.x\n"
    await editor.write(text)
    assert await editor.rename("= |a.x", "zz") == {
        "main.scm": text.replace("a.", "zz.").replace("e a", "e zz")
    }
    assert await editor.rename("= a.|x", "w") == {
        "main.scm": text.replace(" x", " w").replace(".x", ".w")
    }


async def test_a_table_is_renamed_and_keeps_its_source(editor):
    text = "param n = 1\ntable t { where n > n }\nset I from t\nparam t[I] from t skip I\n"
    await editor.write(text)
    renamed = text.replace("from t", "from book").replace("table t", "table book from t")
    assert await editor.rename("I from |t", "book") == {"main.scm": renamed}
    assert await editor.rename("> |n", "m") == {
        "main.scm": text.replace("n =", "m =").replace("> n", "> m")
    }


@pytest.mark.parametrize(
    ("typed", "fits", "misfits"),
    [
        ("table t {\n    distinct\n    |\n}", {"where", "loose"}, {"param", "inflow"}),
        ("table t { }\nparam p[Item] from |", {"t"}, {"make"}),
        ("param p[Item] from t |", {"combine", "skip"}, {"from"}),
        ("param p[Item] from t combine |", {"sum", "mean"}, {"make"}),
        ("param p[Item] from t skip |", {"Item"}, {"make"}),
        (
            'constraint c[i in Item, t in Week where i != "🔩"]: make[i, |',
            {"t", "first(Week)"},
            {"i", "make"},
        ),
        ('let a = größe["🔩"] + sum(make[|] for j in Item, u in Week)', {"j", '"bolt"'}, {"u"}),
        (
            'switch on[i in Item where i != "🔩"] { quantity make[i, 1] |',
            {"minimum", "maximum"},
            {"quantity", "inflow"},
        ),
        ("lots n {\n    at_least sum(make)\n    |\n}", {"size"}, {"quantity", "param"}),
        ('let a = größe["🔩"] + gr|', {"größe", "make", "sum"}, {"Item", "enough"}),
        ('let a = größe["🔩"] + sum(held.|', {"held.backlog"}, {"make"}),
        ("var v[i in |", {"Item", "Week"}, {"make"}),
        ("var v: |", {"integer", "kg"}, {"make", "bool"}),
        ("co|", {"constraint", "cover"}, {"make"}),
    ],
)
async def test_completion_in_half_written_text(editor, typed, fits, misfits):
    await editor.write(MAIN + typed.replace("|", ""))
    params = lsp.CompletionParams(**editor.at("größe[i] }\n" + typed))
    labels = {
        item.label for item in (await editor.client.text_document_completion_async(params)).items
    }
    assert fits <= labels and not misfits & labels


async def test_outline_and_hover_in_half_written_text(editor):
    await editor.write(MAIN.replace(">= größe[i]", ">= größe[i] + ("))
    symbols = await editor.outline()
    assert [own.name for own in symbols] == ["make", "enough", "held", "cost", "big"]
    assert [own.name for own in symbols[-1].children] == ["größe"]
    assert "param größe[Item]: kg" in await editor.hover(">= |größe")


async def test_formatting(editor):
    async def formatted(text):
        await editor.write(text)
        params = lsp.DocumentFormattingParams(
            editor.document("main.scm"), lsp.FormattingOptions(4, True)
        )
        return editor.edited(
            editor.uri("main.scm"), await editor.client.text_document_formatting_async(params)
        )[1]

    assert await formatted('set I={"🔩",é}') == 'set I = {"🔩", é}\n'
    assert await formatted("set I={") == "set I={"


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (">= größe[i]", ">= grösse[i]"),
        ("inflow make[i, t]", "inflow make[t, i]"),
        ('make["🔩", t] +', "make[bolt, t] +"),
        ("sum(held.backlog)", "sum(held.backlog);"),
        (": make[i, t] >= größe[i]", ": make[i, t] ≥ größe[i]"),
        ("var make", "variable make"),
    ],
)
async def test_a_quick_fix_mends_the_spec(editor, right, wrong):
    first, *_ = await editor.write(MAIN.replace(right, wrong))
    params = lsp.CodeActionParams(
        editor.document("main.scm"), first.range, lsp.CodeActionContext([first])
    )
    (action,) = await editor.client.text_document_code_action_async(params)
    ((uri, edits),) = action.edit.changes.items()
    expected = MAIN.replace(right, 'make["bolt", t] +') if "bolt" in wrong else MAIN
    assert editor.edited(uri, edits)[1] == expected


async def test_a_hint_with_no_one_answer_has_no_quick_fix(editor):
    first, *_ = await editor.write(MAIN.replace(">= größe[i]", ">= elsewhere"))
    params = lsp.CodeActionParams(
        editor.document("main.scm"), first.range, lsp.CodeActionContext([first])
    )
    assert not await editor.client.text_document_code_action_async(params)


async def test_hover_on_keywords_clauses_and_functions(editor):
    await editor.write(MAIN)
    assert "- `inflow`: What comes in" in await editor.hover("st|ock")
    assert await editor.hover("] back|log 5") == "Lets outflow wait, up to this much."
    assert "A decision" in await editor.hover("v|ar make")
    assert "sum(x[i] for i in Item)" in await editor.hover(": s|um(")


async def test_every_keyword_and_clause_is_explained():
    assert all(one.explains.keys() == one.clauses.keys() for one in CONSTRUCTS.values())
    known = {*MEANINGS, *CONSTRUCTS, *(word for one in CONSTRUCTS.values() for word in one.clauses)}
    assert {word for word in literals() if word[0].isalpha()} - known == {
        "and",
        "or",
        "not",
        "true",
        "false",
    }


async def test_semantic_tokens(editor):
    await editor.write(MAIN + 'let stock = make["🔩", 1] # stock\n')
    params = lsp.SemanticTokensParams(editor.document("main.scm"))
    numbers = (await editor.client.text_document_semantic_tokens_full_async(params)).data
    line, start, found = 0, 0, []
    for down, along, length, kind, _ in zip(*[iter(numbers)] * 5, strict=True):
        line, start = line + down, along + (0 if down else start)
        place = lsp.Range(lsp.Position(line, start), lsp.Position(line, start + length))
        found.append((editor.split(editor.texts["main.scm"], place)[1], KINDS[kind]))
    assert found[-7:] == [
        ("let", "keyword"), ("stock", "variable"), ("=", "operator"), ("make", "variable"),
        ('"🔩"', "string"), ("1", "number"), ("# stock", "comment"),
    ]  # fmt: skip
    others = {("stock", "keyword"), ("Item", "type"), ("größe", "property"), ("t", "parameter")}
    assert others | {("sum", "function"), ("kg", "enumMember"), ("inflow", "keyword")} <= set(found)


@pytest.mark.parametrize(
    ("typed", "fits"),
    [
        ("param p from |", {"items", '"open orders"'}),
        ('param p[Shop] from "open orders"(|', {"shop", '"Due date"'}),
        ('table t from "open orders" { where |', {"shop", '"Due date"'}),
        ("kpi k = rent[|", {'"north"', "7"}),
        ("kpi k = sum(1 for s in Shop where s == |", {'"north"'}),
    ],
)
async def test_completion_from_the_data(editor, project, typed, fits):
    project.file("data/open orders.csv", "shop,Due date,rent\nnorth,2026-03-02,1\n7,2026-03-09,2\n")
    sound = MAIN + 'set Shop from "open orders" param rent[Shop] from "open orders"\n'
    await editor.write(sound)
    await editor.write(sound + typed.replace("|", ""))
    params = lsp.CompletionParams(**editor.at('orders"\n' + typed))
    found = await editor.client.text_document_completion_async(params)
    assert fits <= {item.label for item in found.items}
