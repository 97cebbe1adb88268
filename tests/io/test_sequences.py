import bz2
import gzip
import io
import lzma
import re
import subprocess
import sys
import warnings

import pytest
from Bio import AlignIO, SeqIO
from hypothesis import given
from hypothesis import strategies as st

import adp
from adp.io import Record, format_fasta, read_sequences, read_text
from adp.io.lines import split_stream

FILES = {
    "fasta": ">one café\nACGTAC\nGT\n>two\nGGCC\n",
    "fastq": "@one café\nACGTAC\nGT\n+\n@IIIII\n+I\n@two\nGGCC\n+two\n;#!>\n",
    "genbank": (
        "LOCUS       one   8 bp    DNA\nDEFINITION  café.\nORIGIN\n        1 acgtac gt\n//\n"
        "LOCUS       x   4 bp    DNA\nVERSION     two\nORIGIN\n        1 ggcc\n//\n"
    ),
    "embl": (
        "ID   one; SV 1; linear; 8 BP.\nDE   café\nSQ   Sequence 8 BP;\n     acgtacgt    8\n//\n"
        "ID   x; 4 BP.\nAC   two;\nSQ\n     ggcc   4\n//\n"
    ),
    "clustal": "CLUSTAL W\n\none  ACGTAC 6\ntwo  --GG-C 3\n       *  *\n\none  GT\ntwo  -C\n",
    "stockholm": "# STOCKHOLM 1.0\n#=GF AU café\none ACGTAC\ntwo ..GG-C\n\none GT\ntwo -C\n//\n",
    "phylip": " 2 8\none  ACG TAC\ntwo  --G G-C\n\nGT\n-C\n",
    "phylip sequential": "2 8\none       ACGTAC\nGT\ntwo       --GG-C\n-C\n",
    "dot-bracket": ">one\nACGTACGT\n((....)) ( -1.20)\n>two\nGGCC\n....\n",
}
SAVED_AS = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "DOS end mark": lambda text: text.encode() + b"\x1a",
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n" + text + "\n \n").encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "indented": lambda text: re.sub("(?m)^", "  ", text).encode(),
    "comments": lambda text: f"# made today\n{text}# the end\n".encode(),
    "lower case": lambda text: text.lower().encode(),
    "colours": lambda text: f"\x1b[32m{text}\x1b[0m".encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bgzip": lambda text: gzip.compress(text[:9].encode()) + gzip.compress(text[9:].encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


def read(text, **options):
    return list(read_sequences(io.StringIO(text), **options))


def letters(text, **options):
    return [record.sequence for record in read(text, **options)]


@pytest.mark.filterwarnings("ignore::adp.Warning")
@pytest.mark.parametrize("kind", FILES)
def test_every_way_of_saving_gives_the_same_records(kind):
    for way, save in SAVED_AS.items():
        records = read_sequences(io.BytesIO(save(FILES[kind])))
        found = [(record.name, record.sequence.upper()) for record in records]
        assert found == [("one", "ACGTACGT"), ("two", "GGCC")], way


def test_a_guess_at_a_code_page_is_said():
    with pytest.warns(adp.Warning, match="input:2: .* Windows-1252"):
        assert read_text(io.BytesIO("a\r\n“café”".encode("cp1252"))) == "a\n“café”"


@pytest.mark.parametrize(
    ("folder", "parse"),
    [
        ("fasta", lambda file: SeqIO.parse(file, "fasta")),
        ("fastq", lambda file: SeqIO.parse(file, "fastq")),
        ("genbank", lambda file: SeqIO.parse(file, "genbank")),
        ("clustal", lambda file: AlignIO.read(file, "clustal")),
        ("stockholm", lambda file: AlignIO.read(file, "stockholm")),
    ],
)
def test_real_files_read_as_in_biopython(data, folder, parse):
    for path in (data / "formats" / folder).iterdir():
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
            text = file.read()
        if folder == "fasta":
            text = re.sub(r"(?m)^([#;!].*|Some header)\n", "", text)
        with warnings.catch_warnings(action="ignore"):
            expected = [(each.id, str(each.seq)) for each in parse(io.StringIO(text))]
        found = [(each.name, each.sequence) for each in read_sequences(path, keep_gaps=True)]
        assert found == expected, path.name


def test_real_structures(data):
    for path in (data / "rna").iterdir():
        found = [(">" + each.name, each.sequence, each.structure) for each in read_sequences(path)]
        assert [line for record in found for line in record] == path.read_text().split()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (">a\n  1 acgtac gt\n  9 AC\n", ["acgtacgtAC"]),
        (">a\n     10\nMKVLAAGIVG\n", ["MKVLAAGIVG"]),
        ("A title\n>a\n;note\nAC # checked\n!note\nGT*\n", ["ACGT*"]),
        (">a\n>b\nAC\n>c", ["", "AC", ""]),
        (">a\nAC\n\ufeff>b\nGT\n", ["AC", "GT"]),
        (">a\nAC-G\n....\n..T~\n", ["ACGT"]),
        (">colours\nT0120.3\n", ["T0120.3"]),
        (">series\n1.5 -2\n3\n", ["1.5 -2 3"]),
        (">word\n日本\n", ["日本"]),
        ("  1 acgtacgtac gtacg\n 16 ac\n//\n", ["acgtacgtacgtacgac"]),
        ("mkvlaagivg mkvlaagivg\nmkvlaagivg mk\n", ["mkvlaagivg" * 3 + "mk"]),
        ("GGGAAACCC\n(((...))) (-1.2)\nAAAA\n.... ( 0.00)\n", ["GGGAAACCC", "AAAA"]),
        ("a cat sat\non a mat\n", ["a cat sat\non a mat"]),
        ("well-known\n", ["well-known"]),
        ("30 35\n15 5\n", ["30 35\n15 5"]),
        ("He wrote:\n> no, thanks\nand left.\n", ["He wrote:\n> no, thanks\nand left."]),
        ("2 4\nHomo sapieACGT\nPan troglo A-GT\n", ["ACGT", "AGT"]),
        ("CLUSTAL\n\nsame AC\nsame GT\n\nsame A\nsame T\n", ["ACA", "GTT"]),
    ],
)
def test_untidy_and_bare_files(text, expected):
    with warnings.catch_warnings(action="error"):
        assert letters(text) == expected


def test_bare_lines_that_may_be_several_sequences_are_said():
    with pytest.warns(adp.Warning, match="input:2: lines of uneven length"):
        assert letters("ACG\nACGTT\nAC\n") == ["ACGACGTTAC"]


def test_a_structure_loses_the_pairs_that_gaps_break():
    text = "# STOCKHOLM 1.0\n#=GS a DE a hairpin\na GG.AAAC-\n#=GC SS_cons <<____>>\n//\n"
    assert read(text) == [Record("a", "GGAAAC", "a hairpin", ".<...>")]
    assert read(text, keep_gaps=True) == [Record("a", "GG-AAAC-", "a hairpin", "<<....>>")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b">a\nAC\n>b\n\nACGT>c\nAC\n", ":5: '>' does not belong"),
        (b"ACGTACGT\n>b\nACGT\n", ":1: this sequence has no '>' header"),
        (b">a\nGGAAACC\n((..))\n", ":3: the structure has 6 symbols"),
        (b"@a\nAC\n+\nII\n@b\nACGT\n+\nII", ":5: read 'b' has 4 letters"),
        (b"@a\nAC\n+\nII\n@b\nACGT\n", ":5: read 'b' has no '\\+'"),
        (b"LOCUS  a  8 bp\nORIGIN\n 1 acgt\n", ":1: 'a' should have 8 letters"),
        (b"LOCUS  a  8 bp\nCONTIG  join(b)\n//\n", ":1: this entry holds no sequence"),
        (b"CLUSTAL\n\na ACGT\nb ACG\n", ":4: row 'b' has 3 columns"),
        (b"# STOCKHOLM 1.0\na ACGT\n", ":2: .* cut short"),
        (b"3 4\na ACGT\nb ACGT\n", ":1: this PHYLIP file"),
        (b"#NEXUS\nbegin data;\n", "NEXUS file"),
        (b"@HD\tVN:1.6\n", "is SAM"),
        (b"PK\3\4....", "zip archive"),
        (b"\x7fELF\2\1\1\0\0\0\0\0\xff", "binary"),
        (gzip.compress(b">a\nACGT\n", mtime=0)[:-6], "cut short"),
        (">a\nACGT\n".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, content, message):
    (tmp_path / "in.fa").write_bytes(content)
    with pytest.raises(adp.InputError, match=rf"in\.fa.*{message}"):
        list(read_sequences(tmp_path / "in.fa"))


@given(st.lists(st.text("a>\n", max_size=4)), st.sampled_from(["", ">"]))
def test_where_the_pieces_end_does_not_matter(pieces, mark):
    found = [part for batch in split_stream(pieces, mark) for part in batch]
    assert found == "".join(pieces).removesuffix("\n").split("\n" + mark)


def test_records_and_line_numbers_span_blocks():
    records = [Record(f"r{n}", "ACGT" * n, "é") for n in (*range(600), 300_000, 1)]
    text = "".join(format_fasta(f"{each.name} é", each.sequence) for each in records)
    assert list(read_sequences(io.BytesIO(text.replace("\n", "\r\n").encode()))) == records
    with pytest.raises(adp.InputError, match=f":{text.count(chr(10)) + 1}:"):
        read(text + "AC>GT\n")


@pytest.mark.parametrize("entry", [b">a\nACGT\n", b"@a\nACGT\n+\nIIII\n"])
def test_an_endless_file_streams(entry):
    class Endless:
        def read(self, size):
            return entry * -(-size // len(entry))

    assert next(read_sequences(Endless())) == Record("a", "ACGT")


def test_reading_fasta_imports_nothing_heavy():
    script = (
        "import sys, adp.io, adp.pairwise; print(*adp.io.read_argument('-'));"
        "print({'numpy', 'Bio', 'rich'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], input=">a\nAC\n", text=True)
    assert "sequence='AC'" in output and output.endswith("set()\n")


@pytest.mark.parametrize("kind", FILES)
def test_any_mutation_gives_records_or_an_error(kind, survives_mutations):
    survives_mutations(FILES[kind].encode(), lambda file: list(read_sequences(file)))


@pytest.mark.parametrize("way", ["UTF-16", "gzip", "bzip2", "xz"])
def test_any_mutation_of_the_bytes_gives_records_or_an_error(way, survives_mutations):
    survives_mutations(SAVED_AS[way](FILES["fasta"]), lambda file: list(read_sequences(file)))


def test_any_mutation_of_a_bare_file_gives_records_or_an_error(survives_mutations):
    survives_mutations(b"GGGAAACCC\n(((...)))\n", lambda file: list(read_sequences(file)))
