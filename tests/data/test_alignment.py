"""Rows of a delimited file that do not line up with its header, and right ones that look as if."""

import pytest

from spec_compiler.data.sources import delimited, regular_csv
from tests.data.reading import Read

SPEC = "set Item from t\nparam qty[Item] default 0 from t\n"
CODES = ("shifted-cells", "swallowed-rows", "uneven-row", "bad-table")
# The file, with `/` for a line end; the code; and the line and column that it names.
FAULTS = {
    "thousands": ("item,qty,remark/bolt,1,200,/nut,250,", "shifted-cells", 2, 6),
    "decimal comma": ("item,qty,remark/nut,250,ok/bolt,1,5,/pin,3,", "shifted-cells", 3, 6),
    "in the last line": ("item,qty,remark/nut,250,/bolt,1,200,", "shifted-cells", 3, 6),
    "in most rows": ("item,qty,remark/a,1,200,/b,2,300,/c,50,", "shifted-cells", 2, 3),
    "in a name": ("item,size,qty,remark/a,M8,5,/b,M8,long,7,/c,M9,6,", "shifted-cells", 3, 3),
    "semicolons": ("item;name;qty;remark/a;x;5;/b;y;4;7;", "shifted-cells", 3, 3),
    "a doubled separator": ("item,qty,remark/a,5,/b,,7,", "shifted-cells", 3, 3),
    "with trailing separators": ("item,qty/a,5,/b,6,/c,1,200,", "bad-table", 4, 5),
    "into an unnamed column": ("item,qty,/a,5,/b,1,200/c,6,", "shifted-cells", 3, 3),
    "saved again": ("item,qty,remark,/a,5,ok,/b,1,200,rush/c,6,,", "shifted-cells", 3, 3),
    "into an optional remark": ("item,qty,remark/a,5,rush/b,1,200/c,6", "shifted-cells", 3, 3),
    "a cell is left out": ("item,name,qty/a,Clamp,10/b,20/c,Pipe,30", "shifted-cells", 3, 1),
    "and rows end in a tab": ("item\tname\tqty/a\tx\t1\t/b\t20\t/c\ty\t3\t", "shifted-cells", 3, 1),
    "beside quotes": ('item,name,qty/a,"x, y",10/b,20', "shifted-cells", 3, 1),
    "a bare line break": ("item,name,qty/a,x,1/b,Heavy/clamp,20", "shifted-cells", 4, 1),
    "another separator": ("item,qty/a,1/b;20", "shifted-cells", 3, 1),
    "a row in quotes": ('item,qty/a,1/"b,20"', "shifted-cells", 3, 1),
    "inch mark": (
        'item,name,qty/a,"Clamp,10/b,Elbow,20/c,Pipe 12",30/d,V,4',
        "swallowed-rows",
        2,
        3,
    ),
    "ditto marks": ('item,name,qty/a,Clamp,10/b,",20/c,",30', "swallowed-rows", 3, 3),
    "in the first column": ('item,qty/"Clamp,10/Pipe 12",30/b,1', "swallowed-rows", 2, 1),
    "in the last column": ('item,qty,note/a,10,"rush/b,20,12"/c,1,', "swallowed-rows", 2, 6),
    "in the header": ('item,qty,"note/a,10,x/b,20,12"/c,1,', "swallowed-rows", 1, 10),
    "never closed": ('item,name,qty/a,x,1/b,"Clamp,10/c,y,2', "bad-table", 3, 3),
    "open in the last line": ('item,name,qty/a,x,1/b,"Clamp,10', "bad-table", 3, 3),
    "a harmless separator": ("item,qty/bolt,10,/nut,250", "uneven-row", 2, 9),
    "short among full rows": ("item,price,qty/a,1,/b,20", "uneven-row", 3, 1),
}
RIGHT = {
    "a note over lines": 'item,note,qty/a,"Call Bob,/then Al, or Jo, today",1/b,,2',
    "an address": 'item,qty,address/a,1,"1 Main St, 4, Rear/Town, 12, IL"/b,2,x',
    "a name over lines": 'name,item,qty/"Heavy/clamp",a,1/x,b,2',
    "a header over lines": 'item,qty,"unit/price"/a,1,5/b,2,6',
    "trailing separators": "item,price,qty/a,5,1,/b,100,2,",
    "but for the last row": "item,qty,price/a,1,200,/b,2,300,/c,0,400",
    "also in the header": "item,qty,/a,1,/b,2,",
    "ragged": "item,qty,price,remark/a,1,200,rush/b,2/c,0,300",
    "ragged in what is read": "item,price,qty/a,5,1/b,6,2/c,7",
    "an empty column": "item,qty,max,note/c,0,,x/a,1,5/b,2",
    "a note beside the table": "item,qty,,/a,1,,see Bob/b,2,,",
    "a short total": "item,name,qty/a,x,1/b,y,2/Total,3",
    "a footnote": "item,qty/a,1/b,2/Exported by Bob; not checked",
    "a very long cell": f'item,qty,note/a,1,{"x" * 140_000}/b,2,3" pipe',
}


@pytest.fixture(
    params=["small", *(pytest.param(way, marks=pytest.mark.slow) for way in ("large", "laid out"))]
)
def read(request, project, monkeypatch):
    """Reads a file by each of the three ways through the reader."""
    spec = SPEC
    if request.param == "large":
        monkeypatch.setattr(delimited, "_LARGE", 0)
        monkeypatch.setattr(regular_csv, "_PIECE", 7 if "long" not in request.node.name else 9999)
    elif request.param == "laid out":
        spec += 'table t { cells "A1:F" }'

    def run(text):
        result = Read(project, spec, "qty", t=text.replace("/", "\r\n").encode())
        return result, [found for found in result.diagnostics if found["code"] in CODES]

    run.is_laid_out = request.param == "laid out"
    return run


@pytest.mark.parametrize("name", FAULTS)
def test_a_row_out_of_line_is_named(read, name):
    text, code, line, column = FAULTS[name]
    _, said = read(text)
    places = [(found["code"], found["line"], found["column"]) for found in said]
    if read.is_laid_out and code == "uneven-row":  # `cells` leaves what lies beside the table
        assert places == []
    elif read.is_laid_out and name == "with trailing separators":
        assert places == [("shifted-cells", 4, 3)]
    else:
        assert places == [(code, line, column)]


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_file_is_quiet(read, name):
    result, said = read(RIGHT[name])
    assert said == []
    assert (result.values["a"], result.values["b"]) == (1, 2)


def test_a_cell_below_a_line_break_is_found_on_its_own_line(project):
    found = project.error(SPEC, t='item,note,qty\na,"one\ntwo",many\n')
    assert (found.span.line, found.span.column, found.span.text) == (3, 6, 'two",many')


def test_the_hint_for_a_quoted_cell_that_looks_like_rows_settles_it(project):
    text = 'item,qty,note\na,1,"was:\nb,2,old"\n'
    assert (
        "# scm: ignore swallowed-rows"
        in Read(project, SPEC, "qty", t=text).only("swallowed-rows")["hint"]
    )
    settled = SPEC.replace("from t\n", "from t  # scm: ignore swallowed-rows\n")
    assert "swallowed-rows" not in Read(project, settled, "qty", t=text).codes
