"""Talks to `railspec lsp` in a process of its own, through pygls's client."""

import asyncio
import sys

import pytest
from lsprotocol import types
from pygls.lsp.client import LanguageClient

from railspec_dsl.colouring import ROLES

COMPANY = "let 時隔 = 2 * 45s\nheadway departure >= 時隔\n"
# 𠮷 is outside the BMP, so it is two units of UTF-16.
LINE = """use "会社.rail"
line 桜線 {
  services 快速 > 普通
  station 𠮷田 at 0km platforms 1, 2
  station 梅ヶ丘 at 3km platforms 1, 2
  station "北 港" at 6km platforms 1, 2
}
timetable from "時刻表.csv"
dwell >= 20s
dwell >= 40s at 𠮷田, 梅ヶ丘 for 普通
rule 停車 "長く止まらない" {
  for c in calls where c.station != 𠮷田
  require c.dep - c.arr <= 5min + c.limit.dwell
}
waive 停車 for 101
scenario 故障 {
  delay 101 at 𠮷田 by 5min
  dwell >= 10s for 快速
}
"""
TABLE = """train,service,station,arrival,departure,platform
101,普通,𠮷田,,07:00,1
101,普通,梅ヶ丘,07:03,07:04,1
101,普通,北 港,07:07,,1
快1,快速,𠮷田,,07:10,1
快1,快速,梅ヶ丘,07:13,07:14,1
快1,快速,北 港,07:17,,1
"""


class Editor:
    def __init__(self, folder, encoding="utf-16"):
        self.folder, self.encoding, self.texts, self.diagnostics = folder, encoding, {}, {}
        self.loop, self.client = asyncio.new_event_loop(), LanguageClient("test", "1")
        self.complaints = []
        for name, text in (("line.rail", LINE), ("会社.rail", COMPANY), ("時刻表.csv", TABLE)):
            (folder / name).write_text(text, encoding="utf-8")

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def published(params):
            self.diagnostics[params.uri] = params.diagnostics

        @self.client.feature(types.WINDOW_SHOW_MESSAGE)
        def complained(params):
            self.complaints.append(params.message)

        self.wait(self.client.start_io(sys.executable, "-m", "railspec", "lsp"))
        general = types.GeneralClientCapabilities(position_encodings=[encoding])
        self.ask(
            "initialize",
            types.InitializeParams(types.ClientCapabilities(general=general), root_uri=folder.as_uri()),
        )
        self.tell("initialized", types.InitializedParams())

    def wait(self, work):
        return self.loop.run_until_complete(asyncio.wait_for(work, 120))

    def ask(self, method, params):
        async def answer():
            return await self.client.protocol.send_request_async(method, params)

        return self.wait(answer())

    def tell(self, method, params):
        async def send():
            self.client.protocol.notify(method, params)

        self.wait(send())

    def stop(self):
        self.ask("shutdown", None)
        self.tell("exit", None)
        self.wait(self.client.stop())
        self.loop.close()

    def uri(self, name):
        return (self.folder / name).as_uri()

    def type(self, text, name="line.rail"):
        if name in self.texts:
            changes = [types.TextDocumentContentChangeWholeDocument(text)]
            document = types.VersionedTextDocumentIdentifier(2, self.uri(name))
            self.tell("textDocument/didChange", types.DidChangeTextDocumentParams(document, changes))
        else:
            item = types.TextDocumentItem(self.uri(name), "railspec", 1, text)
            self.tell("textDocument/didOpen", types.DidOpenTextDocumentParams(item))
        self.texts[name] = text

    def close(self, name):
        del self.texts[name]
        self.tell(
            "textDocument/didClose",
            types.DidCloseTextDocumentParams(types.TextDocumentIdentifier(self.uri(name))),
        )

    @property
    def codec(self):
        return ("utf-16-le", 2) if self.encoding == "utf-16" else ("utf-8", 1)

    def at(self, method, kind, marked, name="line.rail"):
        """Asks at the `|` of a piece of the text."""
        text = self.texts[name]
        lines = text[: text.index(marked.replace("|", "")) + marked.index("|")].split("\n")
        position = types.Position(len(lines) - 1, len(lines[-1].encode(self.codec[0])) // self.codec[1])
        return self.ask(
            f"textDocument/{method}", kind(types.TextDocumentIdentifier(self.uri(name)), position)
        )

    def covered(self, where, text):
        (codec, unit), line = self.codec, text.split("\n")[where.start.line]
        return line.encode(codec)[where.start.character * unit : where.end.character * unit].decode(codec)

    def problems(self, name="line.rail"):
        # A hover is answered only after the diagnostics are sent.
        self.at("hover", types.HoverParams, "|", next(iter(self.texts)))
        text = self.texts.get(name) or (self.folder / name).read_text(encoding="utf-8")
        found = self.diagnostics.get(self.uri(name), [])
        return [(each.range.start.line + 1, self.covered(each.range, text), each.message) for each in found]

    def hover(self, marked, name="line.rail"):
        answer = self.at("hover", types.HoverParams, marked, name)
        return answer and answer.contents.value

    def complete(self, typed):
        self.type(LINE + typed.replace("|", ""))
        return self.at("completion", types.CompletionParams, LINE + typed)


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    editor = Editor(tmp_path_factory.mktemp("路線 a"))
    yield editor
    editor.stop()


@pytest.fixture
def editor(session):
    if session.texts.get("line.rail") != LINE:
        session.type(LINE)
    yield session
    for name in set(session.texts) - {"line.rail"}:
        session.close(name)
    assert session.complaints == []


def test_diagnostics_follow_the_unsaved_text(editor):
    assert editor.problems() == []
    editor.type(LINE.replace("𠮷田, 梅ヶ丘", "𠮷田, 梅が丘").replace("\n", "\r\n"))
    ((line, text, message),) = editor.problems()
    assert (line, text, "梅ヶ丘" in message) == (10, "梅が丘", True)
    editor.type(LINE.replace(">= 40s", ">= 70s") + "# a\u2028b\nlet 𠮷 = 1s\n")
    assert [(line, text, message.split("\n")[0]) for line, text, message in editor.problems()] == [
        (21, "𠮷", "`let 𠮷` is never used"),
        (10, "dwell >= 70s at 𠮷田, 梅ヶ丘 for 普通", "dwell_time is broken"),
    ]
    editor.type(LINE)
    assert editor.problems() == []


def test_a_used_file_is_checked_as_part_of_its_railway(editor):
    editor.type(COMPANY + "dwell >= 50s at 梅ヶ丘 for 快速\n", "会社.rail")
    assert editor.problems("会社.rail") == []
    editor.type(COMPANY + "dwell >= 50s at 松\n", "会社.rail")
    assert [each[:2] for each in editor.problems("会社.rail")] == [(3, "松")]
    assert [each[:2] for each in editor.problems()] == [(1, '"会社.rail"')]
    editor.close("会社.rail")
    assert editor.problems("会社.rail") == editor.problems() == []


def test_a_file_of_no_railway_has_only_its_syntax_checked(editor):
    editor.type("dwell >= 5s at 松\nrun >= )\n", "draft.rail")
    assert [each[0] for each in editor.problems("draft.rail")] == [2]


def test_a_table_that_changes_on_disk_is_read_again(editor):
    def save(text):
        (editor.folder / "時刻表.csv").write_text(text, encoding="utf-8")
        event = types.FileEvent(editor.uri("時刻表.csv"), types.FileChangeType.Changed)
        editor.tell("workspace/didChangeWatchedFiles", types.DidChangeWatchedFilesParams([event]))

    save(TABLE.replace("07:13", "seven"))
    in_table, in_spec = editor.problems("時刻表.csv"), editor.problems()
    save(TABLE)
    assert [each[0] for each in in_table] == [6]
    assert [each[:2] for each in in_spec] == [(8, '"時刻表.csv"')]
    assert editor.problems("時刻表.csv") == []


@pytest.mark.parametrize(
    ("marked", "shown"),
    [
        (
            "dw|ell >= 20s",
            [
                "`dwell >= 40s` for 2 of 6 calls at 𠮷田, 梅ヶ丘: set by line.rail:10, over line.rail:9",
                "rule dwell_time",
            ],
        ),
        ("dw|ell >= 10s", ["`dwell >= 10s` for 3 of 6 calls"]),
        ("c.limit.dw|ell", ["The least time for a stop"]),
        ("waive 停|車", ['rule 停車 "長く止まらない" {\n  for c in', "`dwell >= 20s`"]),
        (
            "𠮷田, 梅|ヶ丘",
            ["station 梅ヶ丘 at 3km", "`headway departure >= 1min30s` for 2 of 2 runs: set by 会社.rail:2"],
        ),
        ("delay 10|1", ["101, 普通", "07:03:00  07:04:00  梅ヶ丘, platform 1"]),
        ("require c|.dep", ["for c in calls"]),
    ],
)
def test_hover(editor, marked, shown):
    text = editor.hover(marked)
    assert [each for each in shown if each not in text] == [], text


def test_hover_works_out_a_let(editor):
    editor.type(COMPANY, "会社.rail")
    assert "This is `1min30s`" in editor.hover(">= 時|隔", "会社.rail")
    assert editor.hover("by 5m|in") is None


@pytest.mark.parametrize(
    ("marked", "file", "line", "text"),
    [
        ("𠮷田, |梅ヶ丘", "line.rail", 5, "梅ヶ丘"),
        ("at 𠮷田| by", "line.rail", 4, "𠮷田"),
        ("梅ヶ丘 for 普|通", "line.rail", 3, "普通"),
        ("waive |停車", "line.rail", 11, "停車"),
        ("delay 1|01", "時刻表.csv", 2, ""),
        ('use "会|社', "会社.rail", 1, ""),
    ],
)
def test_definition(editor, marked, file, line, text):
    found = editor.at("definition", types.DefinitionParams, marked)
    assert (found.uri, found.range.start.line + 1, editor.covered(found.range, LINE)) == (
        editor.uri(file),
        line,
        text,
    )


def test_a_limit_is_defined_in_the_library(editor):
    assert editor.at("definition", types.DefinitionParams, "d|well").uri.endswith("/core/running.rail")


@pytest.mark.parametrize(
    ("typed", "offered", "not_offered"),
    [
        ("|", {"scenario", "headway departure", "test"}, {"station", "𠮷田"}),
        ("|", {"timetable from", "units from"}, set()),
        ("demand |", {"from"}, {"timetable from"}),
        ("scenario s { |}", {"dwell"}, {"timetable from"}),
        ("headway |", {"departure", "crossing arrival"}, {"dwell"}),
        ("dwell >= 1s |", {"at", "during"}, {"𠮷田", "rule"}),
        ("dwell >= 1s at 𠮷田,\n  |", {"𠮷田", '"北 港"'}, {"101", "at"}),
        ("dwell >= |", {"時隔"}, {"at"}),
        ("waive |", {"停車", "dwell_time"}, {"𠮷田"}),
        ("scenario s { cancel 101; |}", {"delay", "dwell"}, {"line"}),
        ("scenario s {\n  delay |\n}", {"101", "快1"}, {"普通", "𠮷田"}),
        ('test "t" on |', {"故障"}, {"101"}),
        ("rule r {\n  for c in |", {"calls"}, {"𠮷田"}),
        ("rule r {\n  for c in calls\n  |", {"require"}, {"dwell"}),
        ("rule r {\n  for c in calls\n  require |", {"c", '"101"', "count", "not"}, {"101"}),
        ("rule r {\n  for c in calls\n  require c.arr.|", {"delay"}, {"𠮷田"}),
        ("rule r {\n  for c in calls\n  require c.limit.|", {"headway_departure"}, {"delay"}),
        ("# dwell at |", set(), {"𠮷田", "at"}),
    ],
)
def test_completion(editor, typed, offered, not_offered):
    texts = {each.text_edit.new_text for each in editor.complete(typed)}
    assert (offered - texts, not_offered & texts) == (set(), set())


def test_completion_replaces_the_word_being_typed(editor):
    items = editor.complete("dwell >= 1s at 𠮷田, 梅|")
    assert {editor.covered(each.text_edit.range, editor.texts["line.rail"]) for each in items} == {"梅"}


def test_trains_are_completed_in_a_file_that_has_never_been_sound(editor):
    editor.type('use "line.rail"\nscenario s {\n  cancel \n', "new.rail")
    assert [
        each.label for each in editor.at("completion", types.CompletionParams, "cancel |", "new.rail")
    ] == ["101", "快1"]


def test_formatting(editor):
    def edits(text):
        editor.type(text)
        document = types.TextDocumentIdentifier(editor.uri("line.rail"))
        return editor.ask(
            "textDocument/formatting",
            types.DocumentFormattingParams(document, types.FormattingOptions(8, False)),
        )

    (edit,) = edits("# a\r\ndwell>=1s at 𠮷田")
    assert (edit.new_text, repr(edit.range)) == ("# a\r\ndwell >= 1s at 𠮷田\r\n", "0:0-1:16")
    assert not edits(LINE)
    assert not edits("dwell>=(")


def test_a_word_is_coloured_as_the_grammar_reads_it(editor):
    editor.type(text := "# 注\ndwell >= 1s at 𠮷田, at, 3 for 普通\nrun >= (")
    params = types.SemanticTokensParams(types.TextDocumentIdentifier(editor.uri("line.rail")))
    numbers, found, line, column = editor.ask("textDocument/semanticTokens/full", params).data, [], 0, 0
    for down, across, length, role, _ in zip(*[iter(numbers)] * 5, strict=True):
        line, column = line + down, across + (0 if down else column)
        where = types.Range(types.Position(line, column), types.Position(line, column + length))
        found.append(f"{editor.covered(where, text)}:{ROLES[role]}")
    assert " ".join(found) == (
        "# 注:comment dwell:property >=:operator 1s:number at:keyword for:keyword run:property >=:operator"
    )


def test_columns_count_in_the_encoding_that_the_editor_chose(tmp_path):
    editor = Editor(tmp_path, "utf-8")
    try:
        editor.type(LINE.replace("𠮷田, 梅ヶ丘", "𠮷田, 梅が丘"))
        assert [each[:2] for each in editor.problems()] == [(10, "梅が丘")]
        assert "station 𠮷田" in editor.hover("at 𠮷田| by")
    finally:
        editor.stop()
