"""The sequence reader against Biopython's `SeqIO`, on many short records and on long ones."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from Bio import SeqIO

from adp.io import format_fasta, read_sequences
from benchmarks.harness import Row, race, speed_row


def measure(data: Path) -> Iterator[Row]:
    phage = next(read_sequences(data / "genomes/lambda_virus.fa")).sequence
    reads = (f"@r{at}\n{phage[at : at + 150]}\n+\n{'I' * 150}\n" for at in range(48_000))
    proteins = (data / "proteins/ecoli_k12_swissprot.fasta").read_text()
    yield _row("Read 44,010 proteins", "fasta", proteins * 10)
    yield _row("Read three 10 Mb records", "fasta", format_fasta("long", phage * 206) * 3)
    yield _row("Read 48,000 FASTQ reads", "fastq", "".join(reads))


def _row(work: str, kind: str, text: str) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        path.write_text(text)

        def ours() -> list[str]:
            return [record.sequence for record in read_sequences(path)]

        def theirs() -> list[str]:
            return [str(record.seq) for record in SeqIO.parse(path, kind)]

        assert ours() == theirs()
        our_time, their_time = race(ours, theirs, rounds=3)
    return speed_row(work, our_time, "Biopython", their_time, target=1)
