"""The store: input copies and tables by content hash, manifests by recipe, and numbered releases."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from climate_orsa.errors import InputError, Problem, ResultError
from climate_orsa.store.files import digest, write_atomically
from climate_orsa.store.records import Manifest, Release

FORMAT = 1


class Store:
    def __init__(self, results: Path) -> None:
        self.results, self.root = results, results / "store"
        self._format = self.root / "FORMAT"
        if self._format.exists() and (found := self._format.read_text().strip()) != str(FORMAT):
            cause = f"this store has format {found}, and this climate-orsa reads format {FORMAT}. Upgrade it."
            raise InputError(Problem(cause, str(self._format)))

    def put_input(self, data: bytes) -> str:
        return self._put("inputs/{}", data)

    def put_table(self, frame: pd.DataFrame) -> str:
        table = pa.Table.from_pandas(frame, preserve_index=False)
        fields = [
            (field.name, pa.date32() if pa.types.is_timestamp(field.type) else field.type)
            for field in table.schema
        ]
        buffer = pa.BufferOutputStream()
        pq.write_table(table.cast(pa.schema(fields)), buffer, compression="zstd")
        return self._put("tables/{}.parquet", buffer.getvalue().to_pybytes())

    def has_table(self, content: str) -> bool:
        return self._read_intact(self.root / "tables" / f"{content}.parquet", content) is not None

    def arrow(self, content: str) -> pa.Table:
        return pq.read_table(self._verified_table(content))

    def row_count(self, content: str) -> int:
        return int(pq.read_metadata(self._verified_table(content)).num_rows)

    def frame(self, content: str) -> pd.DataFrame:
        return self.arrow(content).to_pandas(date_as_object=False)

    def put_manifest(self, manifest: Manifest) -> None:
        self._write(
            f"manifests/{manifest.recipe.fingerprint}.json", manifest.model_dump_json(indent=1).encode()
        )

    def manifest(self, fingerprint: str) -> Manifest:
        return Manifest.model_validate_json((self.root / "manifests" / f"{fingerprint}.json").read_bytes())

    def has_manifest(self, fingerprint: str) -> bool:
        return (self.root / "manifests" / f"{fingerprint}.json").exists()

    def set_latest(self, table: str, manifest: Manifest) -> None:
        self._write(f"latest/{manifest.recipe.quarter}/{table}", manifest.recipe.fingerprint.encode())

    def has_latest(self, table: str, quarter: str) -> bool:
        return (self.root / "latest" / quarter / table).exists()

    def latest(self, table: str, quarter: str) -> Manifest:
        """The manifest of the table as it was last computed, whether or not it was published."""
        path = self.root / "latest" / quarter / table
        if not path.exists():
            raise InputError(f"{table} has not been computed for {quarter}. Run it first.")
        return self.manifest(path.read_text())

    def computed_quarters(self) -> list[str]:
        return sorted(path.name for path in (self.root / "latest").glob("*Q*"))

    def put_release(self, release: Release) -> None:
        self._write(f"releases/{release.number:06}.json", release.model_dump_json(indent=1).encode())

    def releases(self) -> list[Release]:
        """Oldest first."""
        paths = sorted((self.root / "releases").glob("*.json"))
        return [Release.model_validate_json(path.read_bytes()) for path in paths]

    def _verified_table(self, content: str) -> pa.BufferReader:
        path = self.root / "tables" / f"{content}.parquet"
        if (data := self._read_intact(path, content)) is None:
            raise ResultError(f"{path} is missing or was altered. Restore it, or run its quarter again.")
        return pa.BufferReader(data)

    @staticmethod
    def _read_intact(path: Path, content: str) -> bytes | None:
        """The file's bytes, if it is there and they have this hash."""
        return data if path.exists() and digest(data := path.read_bytes()) == content else None

    def _put(self, pattern: str, data: bytes) -> str:
        content = digest(data)
        if self._read_intact(self.root / pattern.format(content), content) is None:
            self._write(pattern.format(content), data)
        return content

    def _write(self, name: str, data: bytes) -> None:
        if not self._format.exists():
            write_atomically(self._format, f"{FORMAT}\n".encode())
        write_atomically(self.root / name, data)
