import gzip
import io
import json

from Bio import SearchIO

from adp.io import format_fasta, reverse_complement
from benchmarks.simulation import diverged, inverted, random_dna
from tests.search.oracles import on_strand, replay

QUERY = random_dna(200, 1)
COPY = QUERY[20:100] + "N" + QUERY[101:150] + QUERY[153:]
TARGET = "N" * 50 + COPY + "N" * 30 + reverse_complement(QUERY[:60])


def test_the_table_is_that_of_blast_and_biopython_reads_it(cli, tmp_path):
    (tmp_path / "db.fa.gz").write_bytes(
        gzip.compress(format_fasta("t one", TARGET.lower()).encode())
    )
    done = cli("search", "-", "db.fa.gz", "-e", "1e-6", stdin=format_fasta("q", QUERY))
    assert done.stderr == ""
    assert [line.split("\t")[:10] for line in done.stdout.splitlines()] == [
        ["q", "t", "97.778", "180", "1", "1", "21", "200", "51", "227"],
        ["q", "t", "100.000", "60", "0", "0", "1", "60", "317", "258"],
    ]
    ((hit,),) = SearchIO.parse(io.StringIO(done.stdout), "blast-tab")
    assert [(hsp.hit_range, hsp.hit_strand) for hsp in hit] == [((50, 227), 1), ((257, 317), -1)]


def test_the_other_formats_of_a_search(cli, tmp_path):
    arguments = ("search", QUERY, TARGET, "--strand", "reverse", "-e", "1e-6")
    assert cli(*arguments, "--json", "--method", "swift", "-o", "hits.json").stdout == ""
    (hit,) = json.loads((tmp_path / "hits.json").read_text())
    assert (hit["query_span"], hit["target_span"], hit["score"]) == ([0, 60], [257, 317], 120)
    paf = cli(*arguments, "--format", "paf", "--word", "7", "--two-hit").stdout.split("\t")
    assert paf[1:5] + paf[6:9] == ["200", "0", "60", "-", "317", "257", "317"]
    assert f"257 {TARGET[257:]} 317" in cli(*arguments, "--format", "text").stdout


def test_a_failed_search_names_the_cause_and_keeps_the_old_output(cli, tmp_path):
    (tmp_path / "empty.fa").write_text("")
    (tmp_path / "old.tsv").write_text("kept")
    done = cli("search", QUERY, "empty.fa")
    assert (done.returncode, done.stderr) == (1, "adp: error: empty.fa is empty\n")
    done = cli("search", QUERY, "MKVLEQRST", "-o", "old.tsv")
    assert done.returncode == 1 and "the database is protein" in done.stderr
    assert (tmp_path / "old.tsv").read_text() == "kept"


def test_two_genomes_give_paf_and_three_give_maf(cli, tmp_path):
    a = random_dna(9000, 2)
    b = diverged(inverted(a, [(2000, 5000)]), 0.04, seed=1)
    (tmp_path / "a.fa").write_text(format_fasta("chr", a))
    (tmp_path / "b.fa").write_text(format_fasta("contig", b))
    rows = [line.split("\t") for line in cli("genome", "a.fa", "b.fa").stdout.splitlines()]
    assert [(row[0], row[4], row[5], row[-2]) for row in rows] == [
        ("contig", strand, "chr", f"lb:i:{number}") for number, strand in enumerate("+-+")
    ]
    for row in rows:
        texts = a[int(row[7]) : int(row[8])], on_strand(b, int(row[2]), int(row[3]), row[4])
        assert f"AS:i:{replay(*texts, row[-1].removeprefix('cg:Z:')):d}" in row
    blocks = json.loads(cli("genome", "a.fa", "b.fa", "--json").stdout)["blocks"]
    assert [f"cg:Z:{block['cigars'][0]}" for block in blocks] == [row[-1] for row in rows]
    maf = cli("genome", "a.fa", "b.fa", "a.fa").stdout
    assert maf.startswith("##maf version=1") and "\ns b.contig " in maf
    assert "PAF holds two" in cli("genome", "a.fa", "b.fa", "a.fa", "--format", "paf").stderr
